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
    # For the stages, which run what dbt compiles for this target.
    stages:
      type: duckdb
      path: ":memory:"
      threads: 1
