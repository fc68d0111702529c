"""Step 6: rows, and any earlier version, to one network."""
