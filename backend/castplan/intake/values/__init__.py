"""Step 5: what one cell means."""
