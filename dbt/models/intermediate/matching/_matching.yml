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
