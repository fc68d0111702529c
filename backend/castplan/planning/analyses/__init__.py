"""What is asked of finished scenarios: how they compare, and how sure a list is."""
