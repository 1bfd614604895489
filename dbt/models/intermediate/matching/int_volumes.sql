with decisions as (
    from {{ source('gridclock', 'resolutions') }}
    qualify
        row_number() over (partition by time, area, process, direction order by resolved_at desc)
        = 1
)

select
    volumes.time,
    volumes.day_start,
    volumes.area,
    volumes.process,
    volumes.direction,
    volumes.own_mwh,
    volumes.platform_mwh,
    volumes.gap_mwh,
    volumes.allowed_gap_mwh,
    if(decisions.accepted is null, volumes.outcome, 'resolved') as status,
    if(decisions.accepted = 'platform', volumes.platform_mwh, volumes.own_mwh) as settled_mwh,
    decisions.accepted,
    decisions.price_eur_mwh as resolved_price_eur_mwh,
    decisions.name,
    decisions.reason,
    decisions.resolved_at
from {{ ref('int_volume_comparisons') }} as volumes
left join decisions
    on volumes.time = decisions.time
        and volumes.area = decisions.area
        and volumes.process = decisions.process
        and volumes.direction = decisions.direction
        and volumes.outcome in ('mismatch', 'missing')
        -- A decision is about two figures. It lapses when either changes.
        and abs(coalesce(volumes.own_mwh, -1) - coalesce(decisions.own_mwh, -1)) < 1e-6
        and abs(coalesce(volumes.platform_mwh, -1) - coalesce(decisions.platform_mwh, -1)) < 1e-6
