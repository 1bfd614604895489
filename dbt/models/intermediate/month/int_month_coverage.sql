with quarter_hours as (
    select
        unnest(range(period_start, period_end, interval 15 minutes)) as time,
        time_zone
    from {{ ref('stg_settings') }}
),

settled as (
    select distinct time from {{ ref('stg_tso_settlement') }}
),

matched as (
    select time from {{ source('gridclock', 'volume_matches') }}
    union distinct
    select time from {{ source('gridclock', 'netting_matches') }}
)

select
    quarter_hours.time,
    cast(timezone(quarter_hours.time_zone, quarter_hours.time) as date) as day,
    settled.time is not null as is_settled,
    matched.time is not null as is_matched
from quarter_hours
left join settled on quarter_hours.time = settled.time
left join matched on quarter_hours.time = matched.time
