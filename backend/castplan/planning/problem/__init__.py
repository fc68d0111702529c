"""Settings, checked against a network and made ready for the core."""
