"""What every other package shares: the calendar, errors, checks, wording and process set-up."""
