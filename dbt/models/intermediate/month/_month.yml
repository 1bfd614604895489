models:
  - name: int_mfrr_lines
    description: One row per quarter-hour, party and item of mFRR.
  - name: int_current_lines
    description: One row per quarter-hour, party and item, from the latest calculation.
  - name: int_provider_lines
    description: The providers' part of those lines.
  - name: int_month_coverage
    description: One row per quarter-hour of the month, whether or not it has any data.
  - name: int_days_without_delivery
    description: >
      One row per settled day on which no provider has a delivery, or one in our own areas has
      requests and none. A month with no deliveries at all settles only between TSOs, and has no row.

unit_tests:
  - name: a_day_lacks_deliveries_when_a_requested_provider_or_everyone_has_none
    description: >
      On the 1st P has a short gap and Q nothing. On the 2nd there is only a waiver. On the 3rd the
      absent provider is another TSO's. The 4th has no cycles, which blocks the month anyway.
    model: int_days_without_delivery
    given:
      - input: ref('stg_settings')
        format: sql
        rows: select ['A'] as matching_own_areas
      - input: ref('int_month_coverage')
        format: csv
        rows: |
          time,day,is_settled
          2026-03-01 09:00:00+00,2026-03-01,true
          2026-03-02 09:00:00+00,2026-03-02,true
          2026-03-03 09:00:00+00,2026-03-03,true
          2026-03-04 09:00:00+00,2026-03-04,false
      - input: ref('stg_provider_settlement')
        format: csv
        rows: |
          time,provider,waived,up_mwh,down_mwh
          2026-03-01 09:00:00+00,P,false,1,0
          2026-03-02 09:00:00+00,P,true,0,0
          2026-03-03 09:00:00+00,P,false,0,0
      - input: source('gridclock', 'missing_deliveries')
        format: csv
        rows: |
          time,provider,area
          2026-03-01 09:00:00+00,P,A
          2026-03-01 09:00:00+00,Q,A
          2026-03-03 09:00:00+00,R,B
    expect:
      format: csv
      rows: |
        time,providers
        2026-03-01 09:00:00+00,Q
        2026-03-02 09:00:00+00,
