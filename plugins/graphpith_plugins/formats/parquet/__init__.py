"""Edge lists in Parquet."""
