with quarter_hours as (
    select
        unnest(range(period_start, period_end, interval 15 minutes)) as time,
        time_zone,
        period_end
    from {{ ref('stg_settings') }}
)

select
    min(time) as day_start,
    least(max(time) + interval 15 minutes, any_value(period_end)) as day_end
from quarter_hours
group by cast(timezone(time_zone, time) as date)
