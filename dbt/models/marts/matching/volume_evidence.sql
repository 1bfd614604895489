with diagnosed as (
    select
        volumes.*,
        clues.cycles,
        clues.platform_later_h,
        case
            when volumes.status = 'matched' then null
            when clues.is_swapped then 'swapped_direction'
            when clues.platform_later_h is not null then 'shifted_hour'
            when clues.is_disconnected then 'disconnection'
            when clues.cycles < 225 and coalesce(volumes.gap_mwh > 0, volumes.own_mwh is null)
                then 'missing_cycles'
            when volumes.platform_mwh is null then 'not_reported'
            else 'unknown'
        end as likely_cause
    from {{ ref('int_volumes') }} as volumes
    left join {{ ref('int_volume_clues') }} as clues using (time, area, process, direction)
    where volumes.status is not null
)

select
    time,
    area,
    process,
    direction,
    own_mwh,
    platform_mwh,
    gap_mwh,
    allowed_gap_mwh,
    status,
    likely_cause,
    concat_ws(
        ' ',
        coalesce(printf('We count %.3f MWh,', own_mwh), 'We have no cycles,'),
        coalesce(printf('the platform %.3f MWh.', platform_mwh), 'the platform has no figure.'),
        printf('The gap is %.3f MWh; %.3f is allowed.', abs(gap_mwh), allowed_gap_mwh),
        if(cycles < 225, printf('%d of 225 cycles are missing.', 225 - cycles::int), null),
        case likely_cause
            when 'swapped_direction' then 'The figures agree if import and export change places.'
            when 'shifted_hour'
                then printf('The platform''s times seem to be off by %+d h.', platform_later_h)
            when 'disconnection' then 'The area was disconnected in this quarter-hour.'
        end
    ) as evidence,
    accepted,
    name,
    reason,
    resolved_at
from diagnosed
