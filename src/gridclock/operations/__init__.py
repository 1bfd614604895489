"""Running a workspace in production: status, catching up, backfills, alerts and upkeep."""
