"""What matching and closing keep track of. The amounts themselves are calculated in dbt."""
