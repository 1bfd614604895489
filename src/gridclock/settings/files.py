"""Settings for reading and writing files."""

from gridclock.settings.section import Section


class FileSettings(Section):
    """How files are read."""
