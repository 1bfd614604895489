with spells as (
    select
        time,
        cri_zone,
        direction,
        level,
        abs(cap_mw) as cap_mw,
        least(
            lead(time) over (partition by cri_zone, direction order by time),
            make_timestamptz((epoch_us(time) // 3600000000 + 1) * 3600000000)
        ) as ends_at
    from {{ source('gridclock', 'cri') }}
)

select
    time,
    cri_zone,
    direction,
    level,
    cap_mw,
    (epoch(ends_at) - epoch(time)) / 3600 as hours
from spells
