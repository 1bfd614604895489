models:
  - name: int_current_lines
    description: One row per quarter-hour, party and item, from the latest calculation.
  - name: int_month_coverage
    description: One row per quarter-hour of the month, whether or not it has any data.
