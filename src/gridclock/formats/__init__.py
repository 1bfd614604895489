"""Readers and writers of files."""

from gridclock.formats.paths import combine, read_frame, read_paths

__all__ = ["combine", "read_frame", "read_paths"]
