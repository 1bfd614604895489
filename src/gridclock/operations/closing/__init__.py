"""What a settlement analyst does: resolve investigations, and close and correct a month."""
