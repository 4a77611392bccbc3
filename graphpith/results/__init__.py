"""What the results of the four tasks have in common."""
