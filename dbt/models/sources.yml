# Generated from the table registry by `python -m gridclock.reference`. Do not edit.
sources:
  - name: gridclock
    schema: sources
    tables:
      - name: settings
        description: "One row: the run's period and its settings."

      - name: adjustments
        description: "Amounts entered by hand. One for a TSO has its counter-entry on the platform's account."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "number", description: "Position among the month's, from 1."}
          - {name: "role", description: "What the party is."}
          - {name: "party", description: "An area or a provider."}
          - {name: "amount_eur", description: "Paid to the party."}
          - {name: "recorded_at", description: "When."}
          - {name: "name", description: "Who decided."}
          - {name: "reason", description: "Why."}

      - name: afrr_cycles
        description: "The result of each cycle for each area."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "demand_mw", description: "aFRR demand; empty when missing."}
          - {name: "afrr_correction_mw", description: "Net aFRR export."}
          - {name: "netting_correction_mw", description: "Net export by imbalance netting."}
          - {name: "residual_mw", description: "Demand plus both corrections: what the area's own bids are asked for."}
          - {name: "unsatisfied_mw", description: "The part of the residual that they cannot give."}
          - {name: "price_eur_mwh", description: "Cross-border marginal price; empty outside PICASSO."}
          - {name: "connected", description: "Whether the area took part in the cycle."}
          - {name: "price_area", description: "First, by name, of the uncongested areas with this price."}
          - {name: "price_set_by", description: "A selected bid, elastic demand, or the first bids on offer when none is selected."}
          - {name: "marginal_bid", description: "The selected bid that sets the price."}

      - name: afrr_delivery
        description: "What each provider was asked for and gave, by the minute."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "area", description: "LFC area."}
          - {name: "direction", description: "Up is more injection, down is less."}
          - {name: "requested_mwh", description: "Energy requested."}
          - {name: "measured_mwh", description: "Energy measured."}
          - {name: "outside_band_mwh", description: "Deviation beyond the tolerance band."}
          - {name: "unmeasured_mwh", description: "Energy requested in cycles with no measurement."}

      - name: afrr_exchanges
        description: "Flows between areas in each cycle. A border with no row carries nothing."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "from_area", description: "Exporting area."}
          - {name: "to_area", description: "Importing area."}
          - {name: "process", description: "What caused the flow."}
          - {name: "mw", description: "Flow."}

      - name: afrr_limits
        description: "The border limits in force: a row at each quarter-hour and at each change within one."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "from_area", description: "Exporting area."}
          - {name: "to_area", description: "Importing area."}
          - {name: "limit_mw", description: "Largest exchange; empty when unlimited."}
          - {name: "basis", description: "The least submitted limit, the technical limit, or a border inside a bidding zone."}
          - {name: "set_by", description: "Who submitted the least limit."}

      - name: afrr_requests
        description: "Each provider's request in each cycle. A provider at rest has no row."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "area", description: "LFC area."}
          - {name: "request_mw", description: "The set-point, within the ramp limit; positive upward."}
          - {name: "target_mw", description: "Its share of the residual by the local merit order."}
          - {name: "band_low_mw", description: "Lower edge of the tolerance band."}
          - {name: "band_high_mw", description: "Upper edge of the tolerance band."}
          - {name: "suspended", description: "Whether an urgent overload holds the request at 0."}

      - name: afrr_suspensions
        description: "Spells in which an urgent overload holds a provider's aFRR request at 0."
        columns:
          - {name: "start", description: "First moment."}
          - {name: "end", description: "First moment after it."}
          - {name: "provider", description: "The provider."}
          - {name: "reason", description: "The ex-post justification."}
          - {name: "cri_zone", description: "The zone of the overload."}
          - {name: "direction", description: "The direction of the overload."}
          - {name: "bids", description: "The provider's aFRR bids there, joined by a vertical bar."}

      - name: areas
        description: "LFC areas and the platforms that they take part in."
        columns:
          - {name: "area", description: "Identifier."}
          - {name: "picasso", description: "Member of PICASSO."}
          - {name: "igcc", description: "Member of imbalance netting."}
          - {name: "mari", description: "Member of MARI."}
          - {name: "region", description: "Optimisation region."}
          - {name: "lfc_block", description: "LFC block. Its areas net among themselves first."}
          - {name: "bidding_zone", description: "Borders inside one are unlimited unless a row limits them."}

      - name: bid_availability
        description: "The status of every bid after reception and filtering."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "bid", description: "The bid."}
          - {name: "status", description: "What the platform is told."}
          - {name: "reason", description: "Why, with the numbers."}
          - {name: "cause", description: "The reason in a word. The first five are those of a filtered bid."}
          - {name: "product", description: "Balancing product."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "direction", description: "The bid's direction."}
          - {name: "volume_mw", description: "The bid's volume."}
          - {name: "cri_zone", description: "The zone that refused it, or that had least room for it."}
          - {name: "level", description: "The zone's CRI level."}
          - {name: "cap_mw", description: "The zone's cap; empty when low."}
          - {name: "effective_cap_mw", description: "The cap that it was held against."}
          - {name: "taken_mw", description: "What bids before it in merit order took of that cap."}
          - {name: "reference_mw", description: "What it needed of that cap."}
          - {name: "blocked_by", description: "The bid whose failure took this one out."}
          - {name: "unusable_backup_points", description: "Barred back-up points, joined by a bar."}

      - name: bids
        description: "aFRR and mFRR energy bids. A bad bid is rejected alone."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "bid", description: "Identifier."}
          - {name: "product", description: "Balancing product."}
          - {name: "provider", description: "Balancing service provider; empty in an anonymous list."}
          - {name: "area", description: "LFC area."}
          - {name: "direction", description: "Up is more injection, down is less."}
          - {name: "volume_mw", description: "Volume on offer."}
          - {name: "price_eur_mwh", description: "Price."}
          - {name: "min_volume_mw", description: "Least volume that can be activated."}
          - {name: "activation", description: "mFRR: scheduled only, or scheduled and direct."}
          - {name: "status", description: "As submitted."}
          - {name: "points", description: "Delivery points, joined by a vertical bar."}
          - {name: "backup_points", description: "Back-up points, joined by a vertical bar."}
          - {name: "parent_child_group", description: "Bids linked as parent and children."}
          - {name: "exclusive_group", description: "Bids of which one at most is activated."}
          - {name: "inclusive_group", description: "Bids that are activated together or not at all."}
          - {name: "technical_link", description: "Bids of successive quarter-hours on the same resource."}
          - {name: "conditional_links", description: "Conditions on earlier bids, as `bid:code`, joined by a vertical bar."}
          - {name: "contracted", description: "Whether a capacity contract obliges the bid."}
          - {name: "received_at", description: "When it arrived. Where given, it decides gate times and versions."}
          - {name: "document", description: "The ENTSO-E document that carried it."}
          - {name: "revision", description: "That document's revision."}
          - {name: "defect", description: "Why the row could not be read. Set by the reader."}

      - name: booked_lines
        description: "The ledger. Closing books a month's lines, and each correction run its differences."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "run", description: "0 for the month itself; corrections count from 1."}
          - {name: "role", description: "What the party is."}
          - {name: "party", description: "An area or a provider."}
          - {name: "item", description: "What is paid for."}
          - {name: "volume_mwh", description: "Net energy from the party: export or upward is positive."}
          - {name: "amount_eur", description: "Paid to the party."}
          - {name: "up_mwh", description: "Energy exported, or delivered upward."}
          - {name: "up_price_eur_mwh", description: "Its mean price."}
          - {name: "down_mwh", description: "Energy imported, or delivered downward."}
          - {name: "down_price_eur_mwh", description: "Its mean price."}
          - {name: "unpaid_mwh", description: "Energy that is not delivered, measured or priced."}
          - {name: "note", description: "The reason for an adjustment, and who gave it."}

      - name: cri
        description: "The Congestion Risk Indicator. A row holds until its zone's next row or the end of its hour."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "cri_zone", description: "Electrical zone."}
          - {name: "direction", description: "Up is more injection, down is less."}
          - {name: "level", description: "Risk of congestion."}
          - {name: "cap_mw", description: "What the zone may move; empty when low. The sign is ignored."}
          - {name: "branch", description: "The branch that first refuses a larger shift."}
          - {name: "outage", description: "The outage under which it does; empty for the intact grid."}
          - {name: "issued_at", description: "When this level was determined."}
          - {name: "flow_mw", description: "That branch's flow, in the sense in which it is pushed."}
          - {name: "limit_mw", description: "That branch's limit."}
          - {name: "sensitivity", description: "The share of the shift that it carries."}
          - {name: "movable_mw", description: "All that the zone can move."}

      - name: cri_statistics
        description: "How long each zone was at each level and what was filtered there, by day."
        columns:
          - {name: "time", description: "Start of the day."}
          - {name: "cri_zone", description: "Electrical zone."}
          - {name: "direction", description: "Up is more injection, down is less."}
          - {name: "hours", description: "Hours that had a level."}
          - {name: "low_hours", description: "Hours at level low."}
          - {name: "medium_hours", description: "Hours at level medium."}
          - {name: "high_hours", description: "Hours at level high."}
          - {name: "low_pct", description: "Share of the hours at level low."}
          - {name: "medium_pct", description: "Share of the hours at level medium."}
          - {name: "high_pct", description: "Share of the hours at level high."}
          - {name: "mean_cap_mw", description: "Mean cap while medium."}
          - {name: "filtered_bids", description: "Bids that this zone made unavailable."}
          - {name: "filtered_mfrr_mwh", description: "Their mFRR volume, over a quarter-hour each."}
          - {name: "filtered_afrr_mwh", description: "Their aFRR volume, over a quarter-hour each."}

      - name: daily_benefits
        description: "What exchange and netting were worth to each area in a day."
        columns:
          - {name: "time", description: "Start of the day."}
          - {name: "area", description: "LFC area."}
          - {name: "afrr_import_mwh", description: "aFRR imported."}
          - {name: "afrr_export_mwh", description: "aFRR exported."}
          - {name: "netting_import_mwh", description: "Imported by netting."}
          - {name: "netting_export_mwh", description: "Exported by netting."}
          - {name: "exchange_benefit_eur", description: "Gain over using own bids alone; empty with none."}
          - {name: "congestion_income_eur", description: "The area's share of congestion income."}
          - {name: "netting_benefit_eur", description: "Gain over its opportunity prices."}
          - {name: "disconnected_min", description: "Time off the platforms."}

      - name: dc_links
        description: "Controllable DC links."
        columns:
          - {name: "link", description: "Identifier."}
          - {name: "from_bus", description: "Where a positive flow starts."}
          - {name: "to_bus", description: "Where a positive flow ends."}
          - {name: "limit_mw", description: "Limit from `from_bus` to `to_bus`."}
          - {name: "reverse_limit_mw", description: "Limit the other way; `limit_mw` if empty."}
          - {name: "name", description: "What people call it, where the identifier does not say."}

      - name: dc_schedules
        description: "Planned flow on the DC links. A link with no row carries nothing."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "link", description: "The link."}
          - {name: "mw", description: "Flow from `from_bus` to `to_bus`."}

      - name: disconnections
        description: "Spells in which an area is off the platforms and uses its own bids."
        columns:
          - {name: "start", description: "First moment."}
          - {name: "end", description: "First moment after it."}
          - {name: "area", description: "LFC area; empty when the whole platform is in fall-back."}
          - {name: "reason", description: "Why."}

      - name: flex_asset_energy
        description: "Delivered active energy, shared among the assets that moved."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "asset", description: "The asset."}
          - {name: "energy_mwh", description: "Positive for more injection or less consumption."}
          - {name: "supplier", description: "Whose portfolio holds its energy, if not the provider's."}
          - {name: "provider", description: "The provider, where it is known."}
          - {name: "system", description: "The system in which it lies."}

      - name: flex_deliveries
        description: "Each award beside what the meters show."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "bid", description: "The bid."}
          - {name: "power", description: "Reactive volumes are Mvar."}
          - {name: "direction", description: "Up is more injection, down is less."}
          - {name: "awarded_mw", description: "Awarded volume."}
          - {name: "measured_mw", description: "Its share of the move from the baseline, in its direction."}
          - {name: "delivered_mw", description: "The same, between 0 and the award."}
          - {name: "price_eur_mw", description: "The bid's price."}
          - {name: "status", description: "Outcome."}
          - {name: "reason", description: "What fell short or is missing."}
          - {name: "provider", description: "The provider, where it is known."}
          - {name: "system", description: "The system in which it lies."}

      - name: flex_obligations
        description: "Each reservation beside the energy bids that it obliges."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "capacity_bid", description: "The capacity bid."}
          - {name: "reserved_mw", description: "Reserved capacity."}
          - {name: "offered_mw", description: "How much of it valid energy bids offered."}
          - {name: "price_eur_mw", description: "Paid to the provider for each quarter-hour."}
          - {name: "provider", description: "The provider, where it is known."}
          - {name: "system", description: "The system in which it lies."}

      - name: flex_settlement
        description: "What each party of the flexibility market is paid."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "provider", description: "A provider, or a supplier in whose portfolio energy was moved."}
          - {name: "up_mwh", description: "Upward active energy settled."}
          - {name: "down_mwh", description: "Downward active energy settled."}
          - {name: "energy_eur", description: "For delivered awards."}
          - {name: "capacity_eur", description: "For reserved capacity that was offered."}
          - {name: "penalty_eur", description: "For under-delivery and capacity not offered; never positive."}
          - {name: "transfer_eur", description: "Between aggregators and suppliers; sums to zero."}
          - {name: "amount_eur", description: "The sum of the four."}

      - name: flex_transfer_prices
        description: "The price of energy that an aggregator moves. A row holds to the next or its hour's end."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "price_eur_mwh", description: "Usually the day-ahead price."}

      - name: imbalance_components
        description: "Terms of the imbalance price that you supply. An empty one is derived, or else left out."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "imbalance_mw", description: "System imbalance; positive when the area is short."}
          - {name: "state", description: "The side of the imbalance, whatever its sign."}
          - {name: "afrr_eur_mwh", description: "Mean of the aFRR cycle prices, weighted by the demand satisfied."}
          - {name: "afrr_up_eur_mwh", description: "Weighted mean of the aFRR prices of the cycles with upward demand."}
          - {name: "afrr_down_eur_mwh", description: "Weighted mean of the aFRR prices of the cycles with downward demand."}
          - {name: "mfrr_up_eur_mwh", description: "Greatest mFRR price at which upward demand was satisfied."}
          - {name: "mfrr_down_eur_mwh", description: "Least mFRR price at which downward demand was satisfied."}
          - {name: "avoided_up_eur_mwh", description: "First upward bid in the area's own merit order."}
          - {name: "avoided_down_eur_mwh", description: "First downward bid in the area's own merit order."}
          - {name: "marginal_up_eur_mwh", description: "Greatest of `afrr`, `mfrr_up` and the two avoided prices."}
          - {name: "marginal_down_eur_mwh", description: "Least of `afrr`, `mfrr_down` and the two avoided prices."}
          - {name: "day_ahead_eur_mwh", description: "Day-ahead price of the area's bidding zone."}

      - name: imbalance_prices
        description: "The imbalance price, which pays for energy delivered beyond the request."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "price_eur_mwh", description: "Imbalance price."}

      - name: investigations
        description: "Every volume that has failed to match, as it stands now."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "process", description: "The platform concerned."}
          - {name: "direction", description: "Seen from the area."}
          - {name: "step", description: "Position in the investigation's history, from 1."}
          - {name: "status", description: "Corrected means that new data ended it."}
          - {name: "own_mwh", description: "Summed from our cycles; empty when there are none."}
          - {name: "platform_mwh", description: "As the platform reports; empty when it does not."}
          - {name: "likely_cause", description: "What the evidence points to."}
          - {name: "evidence", description: "The figures behind it."}
          - {name: "accepted", description: "The side whose volume is settled."}
          - {name: "name", description: "Who decided."}
          - {name: "reason", description: "Why."}
          - {name: "resolved_at", description: "When the decision was taken."}

      - name: manual_prices
        description: "Prices entered by hand. The latest counts, and only for energy that has no other price."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "party", description: "An area or a provider."}
          - {name: "energy", description: "What is priced."}
          - {name: "price_eur_mwh", description: "The price."}
          - {name: "recorded_at", description: "When."}
          - {name: "name", description: "Who decided."}
          - {name: "reason", description: "Why."}

      - name: mfrr_activations
        description: "mFRR instructions. Add up those that would share a key, or name their `bid`."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "cri_zone", description: "Electrical zone."}
          - {name: "direction", description: "Up is more injection, down is less."}
          - {name: "mw", description: "Activated power."}
          - {name: "activation", description: "How it was activated."}
          - {name: "bid", description: "The activated bid."}
          - {name: "point", description: "The delivery point; it gives the zone where that is empty."}
          - {name: "area", description: "LFC area; empty: that of the bid, or of the provider."}
          - {name: "starts_at", description: "When a direct one steps to full power; empty: at `time`. It lasts to the end of the quarter-hour after `time`."}

      - name: mfrr_bids
        description: "What became of each mFRR bid in a quarter-hour that was cleared."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "bid", description: "The bid."}
          - {name: "outcome", description: "Activated (two ways); not in the money; left although in the money; kept out by a link, its group, the filter, a cap that direct activations have used, its provider, its area, or a fault."}
          - {name: "mw", description: "Power taken."}
          - {name: "reason", description: "Why, where the price does not tell."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "area", description: "LFC area."}
          - {name: "direction", description: "The bid's direction."}
          - {name: "volume_mw", description: "The bid's volume."}
          - {name: "min_volume_mw", description: "The bid's minimum."}
          - {name: "price_eur_mwh", description: "The bid's price."}

      - name: mfrr_demand
        description: "What the TSOs ask of MARI. Upward demand is that of an area which is short."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "demand", description: "Identifier."}
          - {name: "area", description: "LFC area."}
          - {name: "direction", description: "Up is more injection, down is less."}
          - {name: "mw", description: "Power asked for."}
          - {name: "price_eur_mwh", description: "The most that it pays (down: the least it takes); empty: inelastic."}
          - {name: "activation", description: "In the quarter-hour's auction, or directly after it."}
          - {name: "requested_at", description: "When a direct activation was asked for."}

      - name: mfrr_direct_flows
        description: "The flows of each direct activation. They last to the end of the quarter-hour after `time`."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "demand", description: "The demand that it serves."}
          - {name: "area", description: "That demand's area."}
          - {name: "direction", description: "Up is more injection, down is less."}
          - {name: "from_area", description: "Exporting area."}
          - {name: "to_area", description: "Importing area."}
          - {name: "mw", description: "Flow."}
          - {name: "starts_at", description: "When a direct activation steps to full power."}

      - name: mfrr_exchanges
        description: "mFRR exchanged between areas, which leaves that much less for aFRR and netting."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "from_area", description: "Exporting area."}
          - {name: "to_area", description: "Importing area."}
          - {name: "mw", description: "Exchange."}
          - {name: "scheduled_mw", description: "The auction's part, beside those in `mfrr_direct_flows`. Empty: all of `mw`."}

      - name: mfrr_provider_settlement
        description: "What each provider is paid for the mFRR energy instructed."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "up_mwh", description: "Upward energy."}
          - {name: "down_mwh", description: "Downward energy."}
          - {name: "amount_eur", description: "Paid to the provider."}
          - {name: "up_price_eur_mwh", description: "Mean price of the upward energy."}
          - {name: "down_price_eur_mwh", description: "Mean price of the downward energy."}
          - {name: "unpriced_mwh", description: "Energy for which no price is known."}

      - name: mfrr_results
        description: "Each area's result in the scheduled auction, and in the direct activations after it."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "satisfied_mw", description: "Scheduled demand that was satisfied; upward is positive."}
          - {name: "price_eur_mwh", description: "Scheduled price; empty when no bid bounds it."}
          - {name: "satisfied_up_mw", description: "The upward part of `satisfied_mw`."}
          - {name: "satisfied_down_mw", description: "The downward part."}
          - {name: "direct_up_mw", description: "Direct upward demand that was satisfied."}
          - {name: "direct_down_mw", description: "Direct downward demand that was satisfied."}
          - {name: "direct_up_price_eur_mwh", description: "Price of upward direct activations."}
          - {name: "direct_down_price_eur_mwh", description: "Price of downward direct activations."}
          - {name: "unsatisfied_mw", description: "Inelastic demand of any kind that was not met."}
          - {name: "export_mw", description: "Net export in the scheduled auction."}
          - {name: "price_area", description: "First, by name, of the areas joined to it by room both ways."}
          - {name: "lower_eur_mwh", description: "The least price that its price area's bids leave."}
          - {name: "upper_eur_mwh", description: "The greatest such price."}
          - {name: "connected", description: "Whether the area was on the platform."}
          - {name: "gap_mw", description: "After a time limit: the most further demand that the optimum could satisfy, in all areas together. Empty for a proven optimum."}
          - {name: "gap_eur", description: "Likewise for surplus, where `gap_mw` is 0."}

      - name: mfrr_tso_settlement
        description: "What each area is paid for its mFRR exchange. Each quarter-hour sums to zero."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area, or the platform's account for what no area answers for."}
          - {name: "import_mwh", description: "Energy imported."}
          - {name: "export_mwh", description: "Energy exported."}
          - {name: "energy_eur", description: "Paid to the area for energy."}
          - {name: "congestion_income_eur", description: "The area's share of congestion income."}
          - {name: "import_price_eur_mwh", description: "Mean of its prices, by import."}
          - {name: "export_price_eur_mwh", description: "Mean of its prices, by export."}
          - {name: "resolved_eur", description: "The part of `energy_eur` that resolutions cause."}
          - {name: "unpriced_mwh", description: "Energy for which no price is known."}

      - name: missing_deliveries
        description: "Requested aFRR that is not paid, as nothing tells what was delivered. Per quarter-hour."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "area", description: "LFC area."}
          - {name: "unmeasured_mwh", description: "Energy requested, up and down, with no measurement."}

      - name: month_events
        description: "The steps taken to close a month. `gridclock month` writes them."
        columns:
          - {name: "time", description: "Start of the month."}
          - {name: "step", description: "Position among the month's events, from 1."}
          - {name: "event", description: "The state reached, or a correction run."}
          - {name: "run", description: "0 for the month itself; corrections count from 1."}
          - {name: "recorded_at", description: "When."}
          - {name: "name", description: "Who took the step."}
          - {name: "note", description: "A reference, or why differences were accepted."}

      - name: netting_matches
        description: "Our netted volumes beside the platform's."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "direction", description: "Seen from the area."}
          - {name: "own_mwh", description: "Summed from our cycles; empty when there are none."}
          - {name: "platform_mwh", description: "As the platform reports; empty when it does not."}
          - {name: "status", description: "Outcome."}
          - {name: "gap_mwh", description: "The platform's volume less ours."}
          - {name: "settled_mwh", description: "The volume that settlement uses."}

      - name: netting_settlement
        description: "What each area is paid for netted energy. Each quarter-hour sums to zero."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area, or the platform's account for what no area answers for."}
          - {name: "import_mwh", description: "Energy imported."}
          - {name: "export_mwh", description: "Energy exported."}
          - {name: "amount_eur", description: "Paid to the area, with the adjustment."}
          - {name: "import_price_eur_mwh", description: "Its opportunity price for imports."}
          - {name: "export_price_eur_mwh", description: "Its opportunity price for exports."}
          - {name: "price_source", description: "Where those came from."}
          - {name: "price_eur_mwh", description: "The quarter-hour's one settlement price."}
          - {name: "adjustment_eur", description: "Paid so that all benefits have one sign."}
          - {name: "benefit_eur", description: "Its gain over its opportunity prices, adjusted."}
          - {name: "unpriced_mwh", description: "Energy for which no price is known."}

      - name: opportunity_prices
        description: "What the aFRR that netting avoids would have cost, per quarter-hour."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "import_price_eur_mwh", description: "Price of the upward energy avoided."}
          - {name: "export_price_eur_mwh", description: "Price of the downward energy avoided."}

      - name: platform_invoices
        description: "The billing agent's invoices. An area's invoices for a month are added up."
        columns:
          - {name: "time", description: "Start of the month invoiced."}
          - {name: "area", description: "LFC area."}
          - {name: "invoice", description: "Its number."}
          - {name: "amount_eur", description: "Paid to the party."}

      - name: platform_mfrr_volumes
        description: "mFRR exchanges as the platform counted them, per quarter-hour of delivery."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "import_mwh", description: "Energy imported."}
          - {name: "export_mwh", description: "Energy exported."}

      - name: platform_netting_volumes
        description: "Netted energy as the platform counted it, per quarter-hour."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "import_mwh", description: "Energy imported."}
          - {name: "export_mwh", description: "Energy exported."}

      - name: platform_statements
        description: "The amounts that the platform calculated, per quarter-hour."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "item", description: "What is paid for."}
          - {name: "amount_eur", description: "Paid to the party."}

      - name: platform_volumes
        description: "aFRR exchanges as the platform counted them, per quarter-hour."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "import_mwh", description: "Energy imported."}
          - {name: "export_mwh", description: "Energy exported."}

      - name: provider_settlement
        description: "What each provider is paid for aFRR energy."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "up_mwh", description: "Upward energy settled."}
          - {name: "down_mwh", description: "Downward energy settled."}
          - {name: "amount_eur", description: "Paid to the provider for that energy."}
          - {name: "imbalance_mwh", description: "Energy beyond the request; positive upward."}
          - {name: "imbalance_eur", description: "Paid for it; empty with no imbalance price."}
          - {name: "outside_band_mwh", description: "Deviation beyond the tolerance band."}
          - {name: "band_charge_eur", description: "The charge for it, as a negative amount."}
          - {name: "waived", description: "Whether a suspension waives the charge."}
          - {name: "unpriced_mwh", description: "Energy for which no price is known."}
          - {name: "up_price_eur_mwh", description: "Mean price of the upward energy."}
          - {name: "down_price_eur_mwh", description: "Mean price of the downward energy."}
          - {name: "imbalance_price_eur_mwh", description: "Price of the energy beyond the request."}
          - {name: "undelivered_mwh", description: "Energy requested that the meter does not show."}

      - name: providers
        description: "Standing data of aFRR providers, by which their bids are converted and their requests ramped."
        columns:
          - {name: "provider", description: "Balancing service provider."}
          - {name: "area", description: "LFC area."}
          - {name: "ramp_mw_min", description: "Fastest change of its request; empty: no limit."}
          - {name: "max_up_mw", description: "Prequalified upward volume; empty: no limit."}
          - {name: "max_down_mw", description: "Prequalified downward volume; empty: no limit."}

      - name: resolutions
        description: "Decisions on investigations. The latest counts, while both volumes are as it found them."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "process", description: "The platform concerned."}
          - {name: "direction", description: "Seen from the area."}
          - {name: "resolved_at", description: "When the decision was taken."}
          - {name: "accepted", description: "The side whose volume is settled."}
          - {name: "own_mwh", description: "Summed from our cycles; empty when there are none."}
          - {name: "platform_mwh", description: "As the platform reports; empty when it does not."}
          - {name: "price_eur_mwh", description: "Price of an aFRR or mFRR difference, in place of ours."}
          - {name: "name", description: "Who decided."}
          - {name: "reason", description: "Why."}

      - name: revised_netting_settlement
        description: "`netting_settlement` as calculated after its month closed: the basis of corrections."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area, or the platform's account for what no area answers for."}
          - {name: "import_mwh", description: "Energy imported."}
          - {name: "export_mwh", description: "Energy exported."}
          - {name: "amount_eur", description: "Paid to the area, with the adjustment."}
          - {name: "import_price_eur_mwh", description: "Its opportunity price for imports."}
          - {name: "export_price_eur_mwh", description: "Its opportunity price for exports."}
          - {name: "price_source", description: "Where those came from."}
          - {name: "price_eur_mwh", description: "The quarter-hour's one settlement price."}
          - {name: "adjustment_eur", description: "Paid so that all benefits have one sign."}
          - {name: "benefit_eur", description: "Its gain over its opportunity prices, adjusted."}
          - {name: "unpriced_mwh", description: "Energy for which no price is known."}

      - name: revised_provider_settlement
        description: "`provider_settlement` as calculated after its month closed: the basis of corrections."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "provider", description: "Balancing service provider."}
          - {name: "up_mwh", description: "Upward energy settled."}
          - {name: "down_mwh", description: "Downward energy settled."}
          - {name: "amount_eur", description: "Paid to the provider for that energy."}
          - {name: "imbalance_mwh", description: "Energy beyond the request; positive upward."}
          - {name: "imbalance_eur", description: "Paid for it; empty with no imbalance price."}
          - {name: "outside_band_mwh", description: "Deviation beyond the tolerance band."}
          - {name: "band_charge_eur", description: "The charge for it, as a negative amount."}
          - {name: "waived", description: "Whether a suspension waives the charge."}
          - {name: "unpriced_mwh", description: "Energy for which no price is known."}
          - {name: "up_price_eur_mwh", description: "Mean price of the upward energy."}
          - {name: "down_price_eur_mwh", description: "Mean price of the downward energy."}
          - {name: "imbalance_price_eur_mwh", description: "Price of the energy beyond the request."}
          - {name: "undelivered_mwh", description: "Energy requested that the meter does not show."}

      - name: revised_tso_settlement
        description: "`tso_settlement` as calculated after its month closed: the basis of corrections."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area, or the platform's account for what no area answers for."}
          - {name: "import_mwh", description: "Energy imported."}
          - {name: "export_mwh", description: "Energy exported."}
          - {name: "energy_eur", description: "Paid to the area for energy."}
          - {name: "congestion_income_eur", description: "The area's share of congestion income."}
          - {name: "import_price_eur_mwh", description: "Mean of its cycle prices, by import."}
          - {name: "export_price_eur_mwh", description: "Mean of its cycle prices, by export."}
          - {name: "resolved_eur", description: "The part of `energy_eur` that resolutions cause."}
          - {name: "unpriced_mwh", description: "Energy for which no price is known."}

      - name: sharing_keys
        description: "How a border's congestion income is shared, whichever way the flow runs."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "from_area", description: "One side of the border."}
          - {name: "to_area", description: "The other side, which gets the rest."}
          - {name: "share", description: "The part that `from_area` gets."}

      - name: tso_settlement
        description: "What each area is paid for its aFRR exchange. Each quarter-hour sums to zero."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area, or the platform's account for what no area answers for."}
          - {name: "import_mwh", description: "Energy imported."}
          - {name: "export_mwh", description: "Energy exported."}
          - {name: "energy_eur", description: "Paid to the area for energy."}
          - {name: "congestion_income_eur", description: "The area's share of congestion income."}
          - {name: "import_price_eur_mwh", description: "Mean of its cycle prices, by import."}
          - {name: "export_price_eur_mwh", description: "Mean of its cycle prices, by export."}
          - {name: "resolved_eur", description: "The part of `energy_eur` that resolutions cause."}
          - {name: "unpriced_mwh", description: "Energy for which no price is known."}

      - name: volume_matches
        description: "Our aFRR volumes beside the platform's."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "area", description: "LFC area."}
          - {name: "direction", description: "Seen from the area."}
          - {name: "own_mwh", description: "Summed from our cycles; empty when there are none."}
          - {name: "platform_mwh", description: "As the platform reports; empty when it does not."}
          - {name: "status", description: "Outcome."}
          - {name: "gap_mwh", description: "The platform's volume less ours."}
          - {name: "settled_mwh", description: "The volume that settlement uses."}

      - name: zone_results
        description: "The market result of each zone."
        columns:
          - {name: "time", description: "Start of the period."}
          - {name: "zone", description: "Bidding zone."}
          - {name: "net_position_mw", description: "Export less import."}
          - {name: "price_eur_mwh", description: "Clearing price; the mean by load where buses differ."}
          - {name: "load_mw", description: "Consumption."}
          - {name: "curtailed_mw", description: "Renewable power left unused."}
          - {name: "unserved_mw", description: "Load that is not served."}
          - {name: "surplus_mw", description: "Must-run power that nothing can take."}
