"""The reference manual, generated from the table registry, the settings and the commands."""

from gridclock.reference import commands, settings, tables

PAGES = {"tables.md": tables.page, "settings.md": settings.page, "commands.md": commands.page}
