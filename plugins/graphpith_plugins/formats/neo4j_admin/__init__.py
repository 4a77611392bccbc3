"""The CSV files of `neo4j-admin database import`, as a folder."""
