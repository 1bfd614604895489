with dated as (
    select
        events.* exclude (time),
        {{ local_start('day', 'events.time', 'settings.time_zone') }} as time
    from {{ ref('int_cri_events') }} as events
    cross join {{ ref('stg_settings') }} as settings
)

select
    time,
    cri_zone,
    direction,
    {{ cri_figures('cap_mwh') }}
from dated
group by time, cri_zone, direction
