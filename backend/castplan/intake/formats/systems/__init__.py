"""Exports of the systems in which programmes keep their records."""
