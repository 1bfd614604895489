with hours as (
    select unnest(range(period_start, period_end, interval 1 hour)) as time
    from {{ ref('stg_settings') }}
)

select
    hours.time,
    links.link,
    links.limit_mw,
    greatest(links.limit_mw - coalesce(max(schedules.mw), 0), 0) as forward_room_mw,
    greatest(
        coalesce(links.reverse_limit_mw, links.limit_mw) + coalesce(min(schedules.mw), 0), 0
    ) as backward_room_mw
from hours
cross join {{ source('gridclock', 'dc_links') }} as links
left join {{ source('gridclock', 'dc_schedules') }} as schedules
    on links.link = schedules.link
        and hours.time <= schedules.time
        and hours.time + interval 1 hour > schedules.time
group by hours.time, links.link, links.limit_mw, links.reverse_limit_mw
