"""Building blocks that the built-in plugins share.

The kit is outside the compatibility promise: any name in it may change in any release.
"""
