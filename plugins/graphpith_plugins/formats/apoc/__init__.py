"""What `apoc.export.json` and `apoc.export.csv` write. The GraphML format reads the third kind."""
