"""Worlds, the spread of infection through them, and projections."""
