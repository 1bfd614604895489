models:
  - name: stg_cri
    description: >
      One row per CRI row, with the hours that it holds: until the next row of its zone and
      direction, or the end of its hour.
    data_tests:
      - holds:
          description: A level must hold for an hour at most.
          arguments: {condition: "hours > 0 and hours <= 1"}
  - name: stg_filtered_bids
    description: One row per quarter-hour and filtered bid, in the zone that refused it.

unit_tests:
  - name: a_level_holds_until_the_next_or_the_end_of_its_hour
    model: stg_cri
    given:
      - input: source('gridclock', 'cri')
        rows:
          - {time: "2026-03-10 09:00:00+00", cri_zone: A, direction: up, level: low}
          - {time: "2026-03-10 09:45:00+00", cri_zone: A, direction: up, level: high}
          - {time: "2026-03-10 12:00:00+00", cri_zone: A, direction: up, level: medium}
    expect:
      rows:
        - {level: low, hours: 0.75}
        - {level: high, hours: 0.25}
        - {level: medium, hours: 1}
