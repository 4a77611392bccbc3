"""The connector's commands."""
