"""GraphML, as Gephi, Cytoscape, yEd, NetworkX and APOC write it."""
