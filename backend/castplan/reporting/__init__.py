"""Results as words, files and drawings."""
