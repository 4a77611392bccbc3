"""Formats whose lines are lists of nodes: Matrix Market, METIS, hMETIS and communities."""
