"""One scenario: choose plans, project them, and describe them."""
