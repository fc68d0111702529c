"""Step 4: what one cell means."""
