models:
  - name: stg_mfrr_flows
    description: One row per quarter-hour of delivery, border and auction or direct activation.
  - name: stg_settings
    description: >
      One row: `period_start`, `period_end`, `time_zone`, and each setting as `<section>_<key>`.
  - name: stg_afrr_cycles
    description: >
      One row per cycle and area. `selected_mw` is the part of the residual that its bids give, and
      `satisfied_mw` the part of its demand that is met in any way.
  - name: stg_afrr_exchanges
    description: >
      One row per cycle, border and process that carries a flow. A negative flow is turned round.
  - name: stg_available_bids
    description: >
      One row per quarter-hour and available bid; stages pass only bids that reception accepted.
      Merit order is by `cost_eur_mwh`, the price negated for a downward bid.
  - name: stg_afrr_bids
    description: The aFRR bids among them.
  - name: stg_mfrr_instructions
    description: >
      One row per mFRR instruction, in force from `starts_at` up to `ends_at`. A direct one lasts to
      the end of the next quarter-hour.
  - name: stg_platform_volumes
    description: One row per quarter-hour, area, process and direction that a platform reports.
  - name: stg_tso_settlement
    description: "`tso_settlement` as last calculated, with revised days in place of closed ones."
  - name: stg_netting_settlement
    description: "`netting_settlement` as last calculated."
  - name: stg_provider_settlement
    description: "`provider_settlement` as last calculated."
