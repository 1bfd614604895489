# Every flow with its schedule, for `prefect deploy --all`; docs/runbook.md has the steps.
# `gridclock serve` deploys the same, and needs no file.
# Written by `python -m gridclock.flows.deployments [WORKSPACE]`.
name: gridclock
pull: []
deployments:
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.capacity
  work_pool:
    name: gridclock
    work_queue_name: live
  schedules:
  - cron: 0 18 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.day_ahead
  work_pool:
    name: gridclock
    work_queue_name: live
  schedules:
  - cron: 0 13 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.cri_day_ahead
  work_pool:
    name: gridclock
    work_queue_name: live
  schedules:
  - cron: 0 22 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.cri_intraday
  work_pool:
    name: gridclock
    work_queue_name: live
  schedules:
  - cron: 0 4,11,18 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.congestion
  work_pool:
    name: gridclock
    work_queue_name: live
  schedules:
  - cron: 0,15,30,45 * * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.warm.filter_bids
  work_pool:
    name: gridclock
    work_queue_name: t-10
  schedules:
  - cron: 5,20,35,50 * * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.replay
  work_pool:
    name: gridclock
    work_queue_name: after-delivery
  schedules:
  - cron: 0 * * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.matching
  work_pool:
    name: gridclock
    work_queue_name: after-delivery
  schedules:
  - cron: 0 8 * * *
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.settlement
  work_pool:
    name: gridclock
    work_queue_name: long
  schedules:
  - rrule: |-
      DTSTART:20260101T090000
      RRULE:FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=3
      EXDATE:20260105T090000,20260403T090000,20260505T090000,20270105T090000,20280503T090000
      EXDATE:20290103T090000,20290404T090000,20290503T090000,20300103T090000,20300503T090000
      EXDATE:20310103T090000,20310505T090000,20320105T090000,20340503T090000,20350103T090000
      EXDATE:20350503T090000,20360103T090000,20360505T090000,20370105T090000,20370403T090000
      EXDATE:20370505T090000
      RDATE:20260106T090000,20260407T090000,20260506T090000,20270106T090000,20280504T090000
      RDATE:20290104T090000,20290405T090000,20290504T090000,20300104T090000,20300506T090000
      RDATE:20310106T090000,20310506T090000,20320106T090000,20340504T090000,20350104T090000
      RDATE:20350504T090000,20360104T090000,20360506T090000,20370106T090000,20370407T090000
      RDATE:20370506T090000
    timezone: Europe/Brussels
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.balancing_day.zones
  work_pool:
    name: gridclock
    work_queue_name: long
  schedules: []
- name: gridclock
  entrypoint: gridclock.flows.upkeep.catch_up
  work_pool:
    name: gridclock
    work_queue_name: long
  schedules: []
- name: gridclock
  entrypoint: gridclock.flows.upkeep.watch
  work_pool:
    name: gridclock
    work_queue_name: watch
  schedules:
  - cron: 2-59/5 * * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.upkeep.compact
  work_pool:
    name: gridclock
    work_queue_name: long
  schedules:
  - cron: 27 0 * * *
    timezone: UTC
    slug: timeline
- name: gridclock
  entrypoint: gridclock.flows.backfilling.backfill
  work_pool:
    name: gridclock
    work_queue_name: long
  schedules: []
