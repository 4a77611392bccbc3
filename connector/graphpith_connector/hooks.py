"""What the connector registers with the host."""
