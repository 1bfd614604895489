models:
  - name: imbalance_terms
    description: One row per quarter-hour and area that has a rule, from the terms to the price.
    data_tests:
      - grain:
          arguments: {columns: [time, area]}
      - holds:
          description: A quarter-hour must have a price and its term, or name what is missing.
          arguments:
            condition: >
              (price_eur_mwh is null) = (set_by is null)
              and (set_by is null) != (missing is null)
  - name: imbalance_prices
    description: One row per quarter-hour and area that has a price.
