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
  - name: int_mfrr_minutes
    description: >
      One row per minute, provider, area and direction, with the energy of the mFRR instructions in
      force. The area is empty where an instruction names none.
  - name: int_provider_instructions
    description: >
      One row per minute, provider and area, with the mFRR energy that its meter includes.
  - name: int_provider_volumes
    description: >
      One row per minute of the period, provider, area and direction. A delivery that does not state
      its deviation beyond the tolerance band gets it from the minute's energies.
  - name: int_provider_ramps
    description: >
      One row per quarter-hour, provider, area and direction that opens with a request, and that has
      bids in an earlier quarter-hour of that request, at most an hour back. It is ramping out when
      it runs on from before, and falls in every minute until it or the quarter-hour ends.
  - name: int_provider_prices
    description: The rows of `int_provider_volumes` with their market price, bid and price.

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
  - name: a_total_loss_from_netting_is_borne_by_the_losers_alone
    description: >
      The price is (10 x 20 + 10 x 80 + 20 x 70 + 5 x 110 + 5 x 10) / 50 = 60. B gives up its gain of
      200, which shrinks the losses of A and C by a third. D imports what it exports, and stays out.
    model: int_netting
    given:
      - input: ref('stg_settings')
        rows: [{settlement_netting_adjustment: true}]
      - input: ref('int_netting_members')
        format: csv
        rows: |
          time,area,import_mwh,export_mwh,import_price_eur_mwh,export_price_eur_mwh
          2026-03-10 09:00:00+00,A,10,0,20,0
          2026-03-10 09:00:00+00,B,10,0,80,0
          2026-03-10 09:00:00+00,C,0,20,0,70
          2026-03-10 09:00:00+00,D,5,5,110,10
    expect:
      format: csv
      rows: |
        area,first_benefit_eur,adjustment_eur
        A,-400,133.33333333333334
        B,200,-200
        C,-200,66.66666666666667
        D,500,0
  - name: an_instruction_is_taken_first_from_energy_beyond_the_request
    model: int_provider_instructions
    given:
      - input: ref('stg_settings')
        rows: [{settlement_deduct_mfrr: true}]
      - input: ref('int_mfrr_minutes')
        rows:
          - {time: "2026-03-10 09:13:00+00", provider: P, direction: up, instructed_mwh: 1}
          - {time: "2026-03-10 09:14:00+00", provider: P, direction: up, instructed_mwh: 1}
          - {time: "2026-03-10 09:14:00+00", provider: P, area: B, direction: down, instructed_mwh: 2}
      - input: source('gridclock', 'afrr_delivery')
        format: csv
        rows: |
          time,provider,area,direction,requested_mwh,measured_mwh
          2026-03-10 09:13:00+00,P,A,up,3,3.5
          2026-03-10 09:13:00+00,P,B,up,2,1
          2026-03-10 09:14:00+00,P,A,up,2,3
          2026-03-10 09:14:00+00,P,B,up,2,1
          2026-03-10 09:14:00+00,P,A,down,2,1
    expect:
      format: csv
      rows: |
        area,up_mwh,down_mwh
        A,0.875,0
        B,0.125,0
        A,1,0
        B,0,2
