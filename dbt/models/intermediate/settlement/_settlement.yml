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
  - name: int_waivers
    description: One row per provider and quarter-hour of the period that a suspension touches.
  - name: int_provider_volumes
    description: >
      One row per minute, provider, area and direction. A delivery that does not state its
      deviation beyond the tolerance band gets it from the minute's energies.

unit_tests:
  - name: missing_cents_go_to_the_largest_remainders
    description: Rounded one by one, these amounts would sum to a cent.
    model: int_tso_amounts
    given:
      - input: ref('stg_settings')
        rows: [{settlement_platform_account: platform}]
      - input: ref('int_tso_claims')
        format: csv
        rows: |
          time,process,area,item,unrounded_eur
          2026-03-10 09:00:00+00,afrr,A,energy,1.007
          2026-03-10 09:00:00+00,afrr,B,energy,1.006
          2026-03-10 09:00:00+00,afrr,C,energy,-2.013
    expect:
      rows: [{area: A, amount_eur: 1.01}, {area: B, amount_eur: 1.00}, {area: C, amount_eur: -2.01}]
  - name: the_platform_takes_what_no_area_answers_for
    model: int_tso_amounts
    given:
      - input: ref('stg_settings')
        rows: [{settlement_platform_account: platform}]
      - input: ref('int_tso_claims')
        rows: [{time: "2026-03-10 09:00:00+00", process: afrr, area: A, unrounded_eur: 40}]
    expect:
      rows: [{area: A, amount_eur: 40}, {area: platform, amount_eur: -40}]
  - name: those_who_gain_from_netting_make_good_the_loser
    description: >
      The price is (10 x 130 + 10 x 40 + 20 x 15) / 40 = 50. A gains 800, C gains 700, and B's
      loss of 100 is shared 8 to 7.
    model: int_netting
    given:
      - input: ref('stg_settings')
        rows: [{settlement_netting_adjustment: true}]
      - input: ref('int_netting_members')
        format: csv
        rows: |
          time,area,import_mwh,export_mwh,import_price_eur_mwh,export_price_eur_mwh
          2026-03-10 09:00:00+00,A,10,0,130,0
          2026-03-10 09:00:00+00,B,10,0,40,0
          2026-03-10 09:00:00+00,C,0,20,0,15
    expect:
      format: csv
      rows: |
        area,price_eur_mwh,energy_eur,first_benefit_eur,adjustment_eur
        A,50,-500,800,-53.333333333333336
        B,50,-500,-100,100
        C,50,1000,700,-46.666666666666664
  - name: a_total_loss_from_netting_is_not_adjusted
    model: int_netting
    given:
      - input: ref('stg_settings')
        rows: [{settlement_netting_adjustment: true}]
      - input: ref('int_netting_members')
        format: csv
        rows: |
          time,area,import_mwh,export_mwh,import_price_eur_mwh,export_price_eur_mwh
          2026-03-10 09:00:00+00,A,10,0,20,0
          2026-03-10 09:00:00+00,B,0,10,0,60
    expect:
      rows:
        - {area: A, first_benefit_eur: -200, adjustment_eur: 0}
        - {area: B, first_benefit_eur: -200, adjustment_eur: 0}
  - name: an_instruction_is_taken_first_from_energy_beyond_the_request
    model: int_provider_volumes
    given:
      - input: ref('stg_settings')
        rows: [{settlement_deduct_mfrr: true, control_band_pct: 5, control_band_floor_mw: 1}]
      - input: source('gridclock', 'mfrr_activations')
        rows: [{time: "2026-03-10 09:00:00+00", provider: P, direction: up, mw: 60}]
      - input: source('gridclock', 'afrr_delivery')
        format: csv
        rows: |
          time,provider,area,direction,requested_mwh,measured_mwh
          2026-03-10 09:13:00+00,P,A,up,3,3.5
          2026-03-10 09:13:00+00,P,B,up,2,1
          2026-03-10 09:14:00+00,P,A,up,2,3.25
          2026-03-10 09:14:00+00,P,B,up,2,1
          2026-03-10 09:14:00+00,P,A,down,2,1
          2026-03-10 09:15:00+00,P,A,up,2,1.5
    expect:
      format: csv
      rows: |
        area,direction,mfrr_mwh,settled_mwh,excess_mwh
        A,up,0.875,2.625,0
        B,up,0.125,0.875,0
        A,up,1,2,0.25
        B,up,0,1,0
        A,down,0,1,0
        A,up,0,1.5,0
