"""Pure calculation on frames and arrays: no files, no clock, no Prefect."""
