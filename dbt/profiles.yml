# gridclock opens this in-memory database, fills its sources, and then calls dbt in the same process.
gridclock:
  target: private
  outputs:
    private:
      type: duckdb
      path: ":memory:gridclock"
      database: gridclock
      attach:
        - path: ":memory:"
          alias: gridclock
      keep_open: false
      threads: 1
