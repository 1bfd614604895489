gridclock:
  target: workspace
  outputs:
    # For the dbt command. The plugin copies a workspace's tables into a scratch database.
    workspace:
      type: duckdb
      path: gridclock.duckdb
      threads: 1
      config_options:
        autoinstall_known_extensions: false
        threads: 1
      settings:
        TimeZone: UTC
      plugins:
        - module: gridclock.operations.dbt_plugin
          config:
            workspace: "{{ env_var('GRIDCLOCK_WORKSPACE', '') }}"
            period: "{{ env_var('GRIDCLOCK_PERIOD', '') }}"
    # For the stages, which fill an in-memory database and call dbt in the same process.
    private:
      type: duckdb
      path: "{{ var('database', ':memory:') }}"
      database: gridclock
      attach:
        - path: ":memory:"
          alias: gridclock
      keep_open: true  # Until the call ends. Opening it again for each model costs more than most models.
      threads: 1
