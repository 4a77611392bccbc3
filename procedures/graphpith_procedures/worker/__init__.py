"""The Python process that the jar starts, and that serves one procedure call at a time."""
