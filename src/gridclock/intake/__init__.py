"""Take files and frames into a workspace."""
