"""Writing results and whole graphs, and taking them out again."""
