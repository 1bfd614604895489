models:
  - name: volume_matches
    description: One row per quarter-hour, area and direction, for aFRR.
    data_tests: &one_row_each
      - grain:
          arguments: {columns: [time, area, direction]}
  - name: netting_matches
    description: One row per quarter-hour, area and direction, for imbalance netting.
    data_tests: *one_row_each
  - name: mfrr_matches
    description: One row per quarter-hour, area and direction, for mFRR.
    data_tests: *one_row_each
  - name: volume_evidence
    description: >
      One row per compared volume of any process. Great Expectations raises the mismatches
      from it, and their investigations take its cause and evidence.
    data_tests:
      - holds:
          description: A volume must have a likely cause exactly when it does not match.
          arguments: {condition: "(status = 'matched') = (likely_cause is null)"}
