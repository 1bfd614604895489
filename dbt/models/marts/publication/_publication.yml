models:
  - name: published_volumes
    description: One row per quarter-hour, area and process.
    data_tests:
      - grain:
          arguments: {columns: [time, area, process]}
  - name: published_exchanges
    description: One row per quarter-hour, border, direction and process that carried energy.
  - name: published_prices
    description: One row per quarter-hour and area that has a price.
    data_tests:
      - holds:
          description: A mean price must lie between the lowest and the highest.
          arguments:
            condition: >
              mean_price_eur_mwh between min_price_eur_mwh - 1e-6 and max_price_eur_mwh + 1e-6
  - name: published_capacity_adjustments
    description: One row per border and direction at the start of the day, and one per change.
  - name: published_dc_limits
    description: One row per hour and DC link.
  - name: published_bid_changes
    description: One row per quarter-hour and accepted bid whose status filtering changed.
  - name: published_disconnections
    description: One row per spell. Spells of an area that touch or overlap become one.
  - name: daily_benefits
    description: One row per day and area.
  - name: yearly_summary
    description: One row per area for the year.
    data_tests:
      - holds:
          description: A year must have at most 366 days.
          arguments: {condition: days <= 366}
