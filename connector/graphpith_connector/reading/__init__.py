"""From a selection to a `Graph`."""
