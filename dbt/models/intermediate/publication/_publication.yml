models:
  - name: int_exchange_benefits
    description: >
      One row per quarter-hour and area that has bids and exchanged aFRR: its surplus at its own
      price, less the surplus that covering its netted demand from its own bids would have given.
  - name: int_days
    description: One row per local day, as far as it lies in the period.
