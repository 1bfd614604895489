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
              and abs(settled_mwh + excess_mwh - greatest(measured_mwh - mfrr_mwh, 0)) < 1e-6
  - name: provider_settlement
    description: One row per quarter-hour and provider. Each amount is rounded once.
    data_tests:
      - grain:
          arguments: {columns: [time, provider]}
      - holds:
          description: A waived quarter-hour must carry no charge.
          arguments: {condition: not waived or band_charge_eur = 0}
