{{ config(materialized='view') }}

with ends as (
    select
        time,
        cleared_in,
        activation,
        unnest([exporter, importer]) as area,
        unnest([flow_mwh, -flow_mwh]) as export_mwh
    from {{ ref('stg_mfrr_flows') }}
)

select
    time,
    cleared_in,
    activation,
    area,
    round_to(fsum(export_mwh), 9) as export_mwh
from ends
-- Exchanges that were supplied only to lower the aFRR limits are neither matched nor settled.
where cleared_in in (select results.time from {{ source('gridclock', 'mfrr_results') }} as results)
    or time in (
        select reports.time from {{ source('gridclock', 'platform_mfrr_volumes') }} as reports
    )
group by time, cleared_in, activation, area
