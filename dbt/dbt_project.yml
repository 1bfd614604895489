name: gridclock
profile: gridclock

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
