with pieces as (
    select
        greatest(spells.start, days.day_start) as since,
        least(spells."end", days.day_end) as until,
        days.day_start,
        spells.area,
        spells.reason
    from {{ source('gridclock', 'disconnections') }} as spells
    cross join {{ ref('int_days') }} as days
    where spells.start < days.day_end and spells."end" > days.day_start
),

marked as (
    select
        *,
        since > max(until) over (
            partition by day_start, area order by since, until
            rows between unbounded preceding and 1 preceding
        ) as follows_a_gap
    from pieces
),

numbered as (
    select
        *,
        sum(if(follows_a_gap, 1, 0)) over (partition by day_start, area order by since, until)
            as spell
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
group by day_start, area, spell
