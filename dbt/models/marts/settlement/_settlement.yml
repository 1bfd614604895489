models:
  - name: border_settlement
    description: >
      One row per quarter-hour, border and direction of flow. A flow counts when both of its areas
      have that cycle; a missing price counts as 0, as it does in the area's energy payment.
  - name: tso_settlement
    description: One row per quarter-hour and area.
    data_tests:
      - grain:
          arguments: {columns: [time, area]}
      - sums_to_zero:
          description: The aFRR amounts of all TSOs must sum to zero in each quarter-hour.
          arguments: {amount: energy_eur + congestion_income_eur, per: [time]}
  - name: netting_settlement
    description: One row per quarter-hour and area that netted.
    data_tests:
      - sums_to_zero:
          description: The netting amounts of all TSOs must sum to zero in each quarter-hour.
          arguments: {amount: amount_eur, per: [time]}
  - name: provider_minutes
    description: One row per minute, provider, area and direction, from meter to amount.
    data_tests:
      - holds:
          description: Measured energy beyond mFRR must be settled up to the request, or be excess.
          arguments:
            condition: >
              settled_mwh between 0 and requested_mwh
              and abs(
                settled_mwh + excess_mwh - greatest(measured_mwh - mfrr_mwh, 0) - offset_mwh
              ) < 1e-6
  - name: provider_settlement
    description: >
      One row per quarter-hour and provider that delivered or was suspended. Each amount is rounded
      once.
    data_tests:
      - grain:
          arguments: {columns: [time, provider]}
      - holds:
          description: A waived quarter-hour must carry no charge.
          arguments: {condition: not waived or band_charge_eur = 0}
  - name: missing_deliveries
    description: >
      One row per quarter-hour, provider and area that has a minute with a request and either no
      delivery or one that was derived from incomplete measurements.

unit_tests:
  - name: half_a_cent_rounds_away_from_zero
    description: As binary floats, both amounts lie just short of the half cent.
    model: provider_settlement
    given:
      - input: ref('stg_settings')
        rows: [{settlement_band_charge_eur_mwh: 0}]
      - input: source('gridclock', 'imbalance_prices')
        rows: []
      - input: ref('int_waivers')
        rows: []
      - input: ref('provider_minutes')
        format: csv
        rows: |
          time,provider,area,unrounded_eur
          2026-03-10 09:00:00+00,P,A,1.005
          2026-03-10 09:00:00+00,Q,A,-1.005
          2026-03-10 09:00:00+00,R,A,0.004
          2026-03-10 09:01:00+00,R,A,0.004
    expect:
      rows:
        - {provider: P, amount_eur: 1.01}
        - {provider: Q, amount_eur: -1.01}
        - {provider: R, amount_eur: 0.01}
  - name: a_waived_quarter_hour_is_shown_and_not_charged
    model: provider_settlement
    given:
      - input: ref('stg_settings')
        rows: [{settlement_band_charge_eur_mwh: 50}]
      - input: source('gridclock', 'imbalance_prices')
        rows: []
      - input: ref('int_waivers')
        rows:
          - {time: "2026-03-10 09:00:00+00", provider: P}
          - {time: "2026-03-10 09:00:00+00", provider: idle}
      - input: ref('provider_minutes')
        format: csv
        rows: |
          time,provider,area,outside_band_mwh
          2026-03-10 09:00:00+00,P,A,1
          2026-03-10 09:15:00+00,P,A,2
          2026-03-10 09:00:00+00,Q,A,3
    expect:
      rows:
        - {provider: P, waived: true, band_charge_eur: 0}
        - {provider: P, waived: false, band_charge_eur: -100}
        - {provider: idle, waived: true, band_charge_eur: 0}
        - {provider: Q, waived: false, band_charge_eur: -150}
