"""What a planner is shown before files are saved, beyond the report that REST gives too."""
