models:
  - name: int_cri_events
    description: One row per CRI row and per filtered bid, with figures that add up over any period.
