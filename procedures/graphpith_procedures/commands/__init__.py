"""The commands that set up and check the procedures."""
