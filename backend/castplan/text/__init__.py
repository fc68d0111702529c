"""Text in and out: what a cell says, how counts are worded, and safe CSV."""
