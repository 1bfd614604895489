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
    description: >
      One row per day that lacks cycles, matching or deliveries, per open investigation, and per
      party and day with no price.

unit_tests:
  - name: the_next_run_holds_what_changed_appeared_or_vanished
    model: statement_lines
    given:
      - input: source('gridclock', 'month_events')
        rows: [{run: 0}, {run: 1}]
      - input: source('gridclock', 'booked_lines')
        format: csv
        rows: |
          run,party,volume_mwh,amount_eur
          0,same,1,10
          0,changed,1,10
          1,changed,0,2
          0,vanished,1,10
      - input: ref('int_current_lines')
        format: csv
        rows: |
          party,volume_mwh,amount_eur
          same,1,10
          changed,1,15
          appeared,1,7
    expect:
      format: csv
      rows: |
        run,party,amount_eur,booked
        0,same,10,true
        0,changed,10,true
        1,changed,2,true
        0,vanished,10,true
        2,changed,3,false
        2,appeared,7,false
        2,vanished,-10,false
