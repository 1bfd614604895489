"""Hand tables to people outside: each gets only the rows that are theirs."""
