"""What the formats share: decoding, splitting into cells, typing, assembling a graph and writing rows."""
