models:
  - name: statement_lines
    description: >
      One row per quarter-hour, run, party and item: the ledger as booked, and as the next run,
      whatever the latest calculation adds to it. Before closing that is the whole month.
    data_tests:
      - grain:
          arguments: {columns: [time, run, role, party, item]}
      - same_totals:
          description: A party's runs must add up to its latest calculation.
          arguments:
            amount: amount_eur
            other: ref('int_current_lines')
            other_amount: amount_eur
            per: [role, party, item]
  - name: statements
    description: One row per run, party and item.
    data_tests:
      - same_totals:
          description: A statement must add up to its lines, to the cent.
          arguments:
            amount: amount_eur
            other: ref('statement_lines')
            other_amount: amount_eur
            per: [run, role, party]
  - name: corrections
    description: One row per quarter-hour, correction run, party and item that changes.
  - name: statement_differences
    description: >
      One row per amount on which the platform's statement or the invoice disagrees with our
      booked runs. A document that has not arrived is not compared.
  - name: month_blockers
    description: One row per incomplete day, open investigation, or party and day with no price.
