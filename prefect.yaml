# Every flow with its schedule, for `prefect deploy --all`; docs/runbook.md has the steps.
# `gridclock serve` deploys the same, and needs no file.
# Written by `python -m gridclock.flows.deployments [WORKSPACE]`.
name: gridclock
pull: []
deployments:
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.capacity
  description: 'Calculate the flow-based domain for day-ahead coupling. When: D-2 18:00. Every run
    publishes, a rerun too: it replaces the current result and fills the outbox. To look without publishing,
    run what-if.'
  tags:
  - capacity
  - publishes
  - lane:live
  work_pool:
    name: gridclock
    work_queue_name: live
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 0 18 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.day_ahead
  description: 'Couple the day-ahead market, set the border limits, and reserve flexibility. When:
    D-1 13:00. Every run publishes, a rerun too: it replaces the current result and fills the outbox.
    To look without publishing, run what-if.'
  tags:
  - day-ahead
  - publishes
  - lane:live
  work_pool:
    name: gridclock
    work_queue_name: live
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 0 13 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.cri_day_ahead
  description: 'Set tomorrow''s Congestion Risk Indicator (CRI), and notify providers. When: D-1 22:00.
    Every run publishes, a rerun too: it replaces the current result and fills the outbox. To look
    without publishing, run what-if.'
  tags:
  - cri-day-ahead
  - publishes
  - lane:live
  work_pool:
    name: gridclock
    work_queue_name: live
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 0 22 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.cri_intraday
  description: 'Update the Congestion Risk Indicator (CRI) for the rest of the day. When: D 04:00,
    11:00, 18:00. Every run publishes, a rerun too: it replaces the current result and fills the outbox.
    To look without publishing, run what-if.'
  tags:
  - cri-intraday
  - publishes
  - lane:live
  work_pool:
    name: gridclock
    work_queue_name: live
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 0 4,11,18 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.congestion
  description: 'Redispatch and clear the flexibility market for one quarter-hour. When: T-45. Every
    run publishes, a rerun too: it replaces the current result and fills the outbox. To look without
    publishing, run what-if.'
  tags:
  - congestion
  - publishes
  - lane:live
  work_pool:
    name: gridclock
    work_queue_name: live
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 0,15,30,45 * * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.warm.filter_bids
  description: 'Decide which balancing bids stay available for one quarter-hour. When: T-10. Every
    run publishes, a rerun too: it replaces the current result and fills the outbox. To look without
    publishing, run what-if.'
  tags:
  - filter
  - publishes
  - lane:t-10
  work_pool:
    name: gridclock
    work_queue_name: t-10
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 5,20,35,50 * * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.replay
  description: 'Check security, and replay the balancing platforms'' activations. When: hourly, for
    the hour gone. Every run publishes, a rerun too: it replaces the current result and fills the
    outbox. To look without publishing, run what-if.'
  tags:
  - replay
  - publishes
  - lane:after-delivery
  work_pool:
    name: gridclock
    work_queue_name: after-delivery
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 0 * * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.matching
  description: 'Match our volumes with the platform''s, verify flexibility, and publish the day. When:
    D+1 08:00. Every run publishes, a rerun too: it replaces the current result and fills the outbox.
    To look without publishing, run what-if.'
  tags:
  - matching
  - publishes
  - lane:after-delivery
  work_pool:
    name: gridclock
    work_queue_name: after-delivery
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 0 8 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.settlement
  description: 'Settle the month, and write its statements. Of the days on its schedule, it runs on
    the right working day alone; the others end as NotDue. When: M+3 WD. Every run publishes, a rerun
    too: it replaces the current result and fills the outbox. To look without publishing, run what-if.'
  tags:
  - settlement
  - publishes
  - lane:long
  work_pool:
    name: gridclock
    work_queue_name: long
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 0 9 3-7 * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.zones
  description: 'Propose electrical zones from a year of congestion. When: on demand. Every run publishes,
    a rerun too: it replaces the current result and fills the outbox. To look without publishing,
    run what-if.'
  tags:
  - zones
  - publishes
  - lane:long
  work_pool:
    name: gridclock
    work_queue_name: long
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules: []
- name: gridclock
  entrypoint: gridclock.flows.upkeep.catch_up
  description: Rerun and publish just what is missing, late, failed or stale.
  tags:
  - catch-up
  - publishes
  - lane:long
  work_pool:
    name: gridclock
    work_queue_name: long
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules: []
- name: gridclock
  entrypoint: gridclock.flows.upkeep.watch
  description: Report missed deadlines, take in the inbox, and refresh the analysts' warehouse.
  tags:
  - watch
  - upkeep
  - lane:watch
  work_pool:
    name: gridclock
    work_queue_name: watch
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 2-59/5 * * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.upkeep.compact
  description: Pack the store's small files.
  tags:
  - compact
  - upkeep
  - lane:long
  work_pool:
    name: gridclock
    work_queue_name: long
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules:
  - cron: 27 0 * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.backfilling.backfill
  description: Run and publish every daily flow for many days. What is up to date is left alone.
  tags:
  - backfill
  - publishes
  - lane:long
  work_pool:
    name: gridclock
    work_queue_name: long
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules: []
- name: gridclock
  entrypoint: gridclock.flows.studies.what_if
  description: Rerun a day with a change, and show the difference for each party. It publishes nothing.
  tags:
  - what-if
  - publishes-nothing
  - lane:long
  work_pool:
    name: gridclock
    work_queue_name: long
    job_variables:
      env:
        PREFECT_CLIENT_RETRY_EXTRA_CODES: 500,504
  schedules: []
