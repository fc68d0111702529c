"""A network as it was observed, and what can be said of it without planning."""
