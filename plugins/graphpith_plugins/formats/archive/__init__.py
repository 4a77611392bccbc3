"""The `.pith` archive as a file format, and the command that inspects one."""
