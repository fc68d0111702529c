"""Step 5: rows, and any earlier version, to one network."""
