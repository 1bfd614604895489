models:
  - name: int_imbalance_afrr
    description: >
      One row per quarter-hour and area that has cycles: its mean demand, and the cycle prices
      weighted by the demand that was satisfied.
  - name: int_imbalance_mfrr
    description: >
      One row per quarter-hour and area with mFRR: the mean satisfied demand in force, signed, and
      the prices of the demand of that quarter-hour.
  - name: int_imbalance_terms
    description: >
      One row per quarter-hour and area that has cycles, mFRR or supplied terms, with every term.
  - name: int_imbalance_cases
    description: >
      Those rows of the period whose area has a rule, with the case of the rule that applies and
      Belgium's alpha.

unit_tests:
  - name: a_direct_activation_counts_for_as_long_as_it_is_in_force
    description: Asked for at 09:02:30, it gives 30 MW from 09:10 to 09:30.
    model: int_imbalance_mfrr
    given:
      - input: ref('stg_settings')
        rows: [{mari_direct_delay_min: 7.5}]
      - input: source('gridclock', 'mfrr_demand')
        format: csv
        rows: |
          time,area,direction,mw,activation,requested_at
          2026-03-10 09:00:00+00,A,down,30,direct,2026-03-10 09:02:30+00
      - input: source('gridclock', 'mfrr_results')
        format: csv
        rows: |
          time,area,satisfied_mw,price_eur_mwh,direct_up_mw,direct_down_mw,direct_down_price_eur_mwh
          2026-03-10 09:00:00+00,A,50,120,0,30,15
    expect:
      rows:
        - {satisfied_mw: 40, mfrr_up_eur_mwh: 120, mfrr_down_eur_mwh: 15}
        - {satisfied_mw: -30, mfrr_up_eur_mwh: null, mfrr_down_eur_mwh: null}
