"""The `summarize` task."""
