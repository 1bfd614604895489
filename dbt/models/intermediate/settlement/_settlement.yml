models:
  - name: int_settled_volumes
    description: >
      One row per quarter-hour, area and process, after resolutions. `resolved_eur` values the
      difference from our own volume at the resolution's price, else at the area's mean price in
      that direction, else at its mean over the quarter-hour. Only aFRR uses that value.
  - name: int_congestion_income
    description: One row per quarter-hour and area, with its unrounded shares of its borders.
  - name: int_netting_members
    description: >
      One row per quarter-hour and area that netted. Where no opportunity price is supplied, the
      area's cycle price stands in, weighted by the netted power.
  - name: int_netting
    description: The same rows with the one settlement price, the benefit and its adjustment.
    data_tests:
      - same_totals:
          description: The netting adjustment must move benefit without changing its total.
          arguments:
            amount: first_benefit_eur + adjustment_eur
            other: ref('int_netting')
            other_amount: first_benefit_eur
            per: [time]
            within: 0.0001
  - name: int_tso_claims
    description: One row per quarter-hour, process, area and item, unrounded.
  - name: int_tso_amounts
    description: >
      The claims in whole cents. What they leave unbalanced goes to the platform's account. Then
      each is rounded down, and the cents still missing from zero go to the largest remainders.
    data_tests:
      - holds:
          description: Rounding must move an amount by less than a cent.
          arguments: {condition: abs(amount_eur - unrounded_eur) < 0.01}
  - name: int_provider_steps
    description: >
      One row per quarter-hour and bid: the stretch of the provider's power that it prices. The
      first step includes 0, and the last has no end.
  - name: int_provider_volumes
    description: >
      One row per minute, provider, area and direction. A delivery that does not state its
      deviation beyond the tolerance band gets it from the minute's energies.
