with pieces as (
    select
        greatest(spells.start, settings.period_start) as since,
        least(spells."end", settings.period_end) as until,
        spells.area,
        spells.reason
    from {{ source('gridclock', 'disconnections') }} as spells
    cross join {{ ref('stg_settings') }} as settings
    where spells.start < settings.period_end and spells."end" > settings.period_start
),

marked as (
    select
        *,
        since > max(until) over (
            partition by area order by since, until rows between unbounded preceding and 1 preceding
        ) as follows_a_gap
    from pieces
),

numbered as (
    select
        *,
        sum(if(follows_a_gap, 1, 0)) over (partition by area order by since, until) as spell
    from marked
)

select
    min(since) as start,
    max(until) as "end",
    area,
    if(area is null, 'fall_back', 'disconnection') as kind,
    epoch(max(until) - min(since)) / 60 as duration_min,
    string_agg(distinct reason, '; ' order by reason) as reason
from numbered
group by area, spell
