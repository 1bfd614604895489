-- A spell is a run of adjoining minutes with a request in one direction.
with minutes as (
    select
        *,
        {{ quarter_hour('time') }} as quarter_hour,
        time - to_minutes(row_number() over series) as spell,
        requested_mwh < lag(requested_mwh) over series as is_falling
    from {{ source('gridclock', 'afrr_delivery') }}
    where requested_mwh > 0
    window series as (partition by provider, area, direction order by time)
),

stretches as (
    select
        quarter_hour,
        provider,
        area,
        direction,
        min(time) as first_minute,
        max(time) as last_minute,
        bool_and(is_falling) as is_falling,
        min(quarter_hour) over (partition by provider, area, direction, spell) as spell_since
    from minutes
    group by quarter_hour, provider, area, direction, spell
),

offered as (
    select distinct
        time,
        provider,
        area,
        direction
    from {{ ref('stg_afrr_bids') }}
)

select
    stretches.quarter_hour,
    stretches.provider,
    stretches.area,
    stretches.direction,
    stretches.last_minute,
    stretches.is_falling and stretches.spell_since < stretches.quarter_hour as is_ramping_out,
    offered.time as bid_time
from stretches
asof join offered
    on stretches.provider = offered.provider
        and stretches.area = offered.area
        and stretches.direction = offered.direction
        and stretches.quarter_hour > offered.time
where stretches.first_minute = stretches.quarter_hour
    and offered.time >= stretches.quarter_hour - interval 1 hour
    and offered.time >= least(stretches.spell_since, stretches.quarter_hour - interval 15 minutes)
