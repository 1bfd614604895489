"""Running a workspace: taking in files, status, backfills, upkeep, closing and export."""
