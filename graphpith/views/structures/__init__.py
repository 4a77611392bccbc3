"""How a summary's structures are laid out, drawn and fetched. An encoder's `area` is all that is known of a kind."""
