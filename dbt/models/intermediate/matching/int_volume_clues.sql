with volumes as (
    from {{ ref('int_volumes') }}
    where status is not null
),

unmatched as (
    from volumes
    where status != 'matched'
),

-- Where else the two figures of an unmatched row agree with the other side.
echoes as (
    select
        unmatched.time,
        unmatched.area,
        unmatched.process,
        unmatched.direction,
        unmatched.direction != other.direction as is_swap,
        date_diff('hour', unmatched.time, other.time) as hours_away,
        {{ agrees('unmatched.own_mwh', 'other.platform_mwh') }} as ours_is_there,
        {{ agrees('unmatched.platform_mwh', 'other.own_mwh') }} as theirs_is_there
    from unmatched
    inner join unmatched as other
        on unmatched.day_start = other.day_start
            and unmatched.area = other.area
            and unmatched.process = other.process
            and minute(unmatched.time) = minute(other.time)
    where abs(date_diff('hour', unmatched.time, other.time)) <= 2
        and (unmatched.time = other.time) != (unmatched.direction = other.direction)
),

patterns as (
    select
        time,
        area,
        process,
        direction,
        -- `least` passes over a figure that is too small to tell.
        bool_or(is_swap and least(ours_is_there, theirs_is_there)) as is_swapped,
        first(if(ours_is_there, hours_away, -hours_away) order by abs(hours_away), hours_away)
        filter (where not is_swap and (ours_is_there or theirs_is_there)) as platform_later_h
    from echoes
    group by all
)

select
    unmatched.time,
    unmatched.area,
    unmatched.process,
    unmatched.direction,
    patterns.is_swapped,
    patterns.platform_later_h,
    if(unmatched.process = 'mfrr', null, coalesce(quarter_hours.cycles, 0)) as cycles,
    quarter_hours.disconnected_cycles > 0 or exists (
        select 1
        from {{ source('gridclock', 'disconnections') }} as spells
        where coalesce(spells.area, unmatched.area) = unmatched.area
            and spells.start < unmatched.time + interval 15 minutes
            and spells."end" > unmatched.time
    ) as is_disconnected
from unmatched
left join patterns using (time, area, process, direction)
left join {{ ref('int_area_quarter_hours') }} as quarter_hours using (time, area)
