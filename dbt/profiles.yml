# gridclock opens an in-memory database, fills its sources, and calls dbt in the same process.
gridclock:
  target: private
  outputs:
    private:
      type: duckdb
      path: "{{ var('database', ':memory:') }}"
      database: gridclock
      attach:
        - path: ":memory:"
          alias: gridclock
      keep_open: false
      threads: 1
