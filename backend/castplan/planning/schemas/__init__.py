"""Settings and results. They need only pydantic, so the web process may import them."""
