models:
  - name: cri_statistics
    description: One row per local day, zone and direction.
    data_tests:
      - grain:
          arguments: {columns: [time, cri_zone, direction]}
      - holds: &shares_add_up
          description: The shares of the three levels must add up to 100%.
          arguments: {condition: "hours = 0 or abs(low_pct + medium_pct + high_pct - 100) < 0.01"}
      - same_totals:
          description: Every filtered bid must be counted once.
          arguments:
            amount: filtered_mfrr_mwh + filtered_afrr_mwh
            other: ref('stg_filtered_bids')
            other_amount: volume_mwh
            per: [cri_zone, direction]
            within: 0.001
  - name: cri_summary
    description: >
      One row per zone, direction and period: the run's month, and its quarter and year so far.
    data_tests:
      - grain:
          arguments: {columns: [time, period, cri_zone, direction]}
      - holds: *shares_add_up
