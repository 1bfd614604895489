models:
  - name: int_area_minutes
    description: >
      One row per minute and area: the one pass over the cycles that all area figures share.
      Each volume comes with its value at the area's price and the part of it that has a price.
  - name: int_area_quarter_hours
    description: One row per quarter-hour and area, with volumes, mean prices and energy payment.
    data_tests:
      - holds:
          description: A quarter-hour must have at most 225 cycles.
          arguments: {condition: cycles <= 225}
  - name: int_volume_comparisons
    description: >
      One row per quarter-hour, area, process and direction that either side knows. `outcome` is
      null where nothing is compared: for an area that is not ours, and on a day on which an area
      has no part in a process. PICASSO's members always have a part in aFRR.
  - name: int_volumes
    description: The same rows with the resolutions in force, and the volume that is settled.
  - name: int_volume_clues
    description: >
      One row per volume that does not match, with what might explain it. Shifts of one or two
      hours are sought within the delivery day, so a day's findings never depend on another day.

unit_tests:
  - name: a_mismatch_exceeds_both_tolerances
    model: int_volume_comparisons
    given:
      - input: ref('stg_settings')
        format: sql
        rows: >
          select 'UTC' as time_zone, []::text[] as matching_own_areas, false as matching_netting,
          true as matching_mfrr, 0.1 as matching_tolerance_mwh, 0.5 as matching_tolerance_pct
      - input: source('gridclock', 'areas')
        rows: []
      - input: ref('int_mfrr_exports')
        format: sql
        rows: select now() as time, 'A' as area, 0.0 as export_mwh limit 0
      - input: ref('int_area_quarter_hours')
        format: csv
        rows: |
          time,area,import_mwh,export_mwh
          2026-03-10 09:00:00+00,A,1,1
          2026-03-10 09:00:00+00,B,199,199
      - input: ref('stg_platform_volumes')
        format: csv
        rows: |
          time,area,process,direction,platform_mwh
          2026-03-10 09:00:00+00,A,afrr,import,1.1
          2026-03-10 09:00:00+00,A,afrr,export,1.101
          2026-03-10 09:00:00+00,B,afrr,import,200
          2026-03-10 09:00:00+00,B,afrr,export,200.01
    expect:
      format: csv
      rows: |
        platform_mwh,outcome
        1.1,matched
        1.101,mismatch
        200,matched
        200.01,mismatch
        ,
        ,
        ,
        ,
  - name: the_latest_resolution_counts_while_its_figures_stand
    model: int_volumes
    given:
      - input: ref('int_volume_comparisons')
        format: csv
        rows: |
          time,area,process,direction,own_mwh,platform_mwh,outcome
          2026-03-10 09:00:00+00,A,afrr,import,1,3,mismatch
          2026-03-10 09:00:00+00,B,afrr,import,1,4,mismatch
      - input: source('gridclock', 'resolutions')
        format: csv
        rows: |
          time,area,process,direction,own_mwh,platform_mwh,accepted,resolved_at
          2026-03-10 09:00:00+00,A,afrr,import,1,3,own,2026-03-11 09:00:00+00
          2026-03-10 09:00:00+00,A,afrr,import,1,3,platform,2026-03-12 09:00:00+00
          2026-03-10 09:00:00+00,B,afrr,import,1,3,platform,2026-03-12 09:00:00+00
    expect:
      rows:
        - {area: A, status: resolved, settled_mwh: 3}
        - {area: B, status: mismatch, settled_mwh: 1}
