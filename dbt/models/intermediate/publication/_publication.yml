models:
  - name: int_bid_lists
    description: One row per quarter-hour, area and direction that has aFRR bids, with its number.
  - name: int_merit_orders
    description: One row per quarter-hour and bid, with the volume and cost ahead of it in its list.
  - name: int_exchange_benefits
    description: >
      One row per quarter-hour and area that has bids and exchanged aFRR: its surplus at its own
      price, less the surplus that covering its netted demand from its own bids would have given.
  - name: int_days
    description: One row per local day, as far as it lies in the period.
