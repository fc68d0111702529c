"""Step 2: what each column holds."""
