"""The tables. A change to one needs a migration in migrations/versions."""

from castplan.store.tables import accounts, base, jobs, networks, rosters

# Importing any table brings in all, so that migrations and backups miss none.
__all__ = ["accounts", "base", "jobs", "networks", "rosters"]
