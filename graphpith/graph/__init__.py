"""The graph that every store reads into and every task works on."""
