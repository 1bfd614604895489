models:
  - name: mfrr_payments
    description: One row per quarter-hour of delivery and instruction, unrounded.
  - name: mfrr_provider_settlement
    description: One row per quarter-hour and provider that was instructed.
    data_tests:
      - grain:
          arguments: {columns: [time, provider]}
  - name: mfrr_border_settlement
    description: One row per quarter-hour, border and direction that carried mFRR.
  - name: mfrr_tso_settlement
    description: One row per quarter-hour and area that exchanged mFRR.
    data_tests:
      - grain:
          arguments: {columns: [time, area]}
      - sums_to_zero:
          description: TSO amounts must sum to exactly zero in each quarter-hour.
          arguments: {amount: energy_eur + congestion_income_eur, per: [time]}

unit_tests:
  - name: a_direct_activation_is_paid_from_its_step_to_the_end_of_the_next_quarter_hour
    model: mfrr_payments
    given:
      - input: source('gridclock', 'manual_prices')
        rows: []
      - input: ref('int_mfrr_instructions')
        format: csv
        rows: |
          bid,direction,mw,price_eur_mwh,starts_at,ends_at
          early,up,12,100,2026-03-10 09:10:00+00,2026-03-10 09:30:00+00
          late,down,12,30,2026-03-10 09:20:00+00,2026-03-10 09:30:00+00
    expect:
      format: csv
      rows: |
        time,bid,instructed_mwh,unrounded_eur
        2026-03-10 09:00:00+00,early,1,100
        2026-03-10 09:15:00+00,early,3,300
        2026-03-10 09:15:00+00,late,2,-60
