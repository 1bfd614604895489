name: gridclock
profile: gridclock

# models/sources.yml is not kept here: gridclock generates it from the table registry.
model-paths: [models]
macro-paths: [macros]
test-paths: [tests]

flags:
  send_anonymous_usage_stats: false

query-comment: null

models:
  gridclock:
    +materialized: table
    staging:
      +materialized: view
