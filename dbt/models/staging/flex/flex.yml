version: 2

models:
  - name: stg_flex__deliveries
    description: Each award's settled volume, and the shortfall that bears a penalty.
