"""Day-ahead market coupling."""
