"""What the procedures register with the host and the managed server."""
