version: 2

models:
  - name: flex_transfers
    description: Energy that an aggregator moved in a supplier's portfolio.
    data_tests:
      - grain:
          arguments:
            columns: [time, provider, supplier]

  - name: flex_settlement
    description: What each party of the flexibility market is paid.
    data_tests:
      - grain:
          arguments:
            columns: [time, provider]
      - holds:
          name: flex_penalties_are_never_paid_out
          description: A penalty is never paid to the provider.
          arguments:
            condition: penalty_eur <= 0
      - sums_to_zero:
          name: flex_transfers_sum_to_zero
          description: What aggregators pay for moved energy is what suppliers get.
          arguments:
            amount: transfer_eur
            per: [time]

unit_tests:
  - name: flex_parts_are_rounded_once_and_half_away_from_zero
    model: flex_settlement
    given:
      - input: ref('int_flex__claims')
        rows:
          - {time: "2026-03-10 10:00:00+00", provider: A, energy_eur: 0.5025, missed_eur: 0.01}
          - {time: "2026-03-10 10:00:00+00", provider: A, energy_eur: 0.5025, capacity_eur: 2}
      - input: ref('stg_settings')
        rows:
          - {flex_penalty_pct: 50}
    expect:
      rows:
        - {provider: A, energy_eur: 1.01, capacity_eur: 2, penalty_eur: -0.01, amount_eur: 3}
