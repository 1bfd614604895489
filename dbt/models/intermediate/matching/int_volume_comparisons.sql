with own as (
    select
        time,
        area,
        unnest(['afrr', 'afrr', 'netting', 'netting']) as process,
        unnest(['import', 'export', 'import', 'export']) as direction,
        unnest([import_mwh, export_mwh, netting_import_mwh, netting_export_mwh]) as own_mwh
    from {{ ref('int_area_quarter_hours') }}
    union all
    select
        time,
        area,
        'mfrr' as process,
        unnest(['import', 'export']) as direction,
        unnest([sum(greatest(-export_mwh, 0)), sum(greatest(export_mwh, 0))]) as own_mwh
    from {{ ref('int_mfrr_exports') }}
    group by time, area
),

both_sides as (
    select
        time,
        area,
        process,
        direction,
        -- mFRR has rows only where something flowed.
        coalesce(own.own_mwh, if(process = 'mfrr', 0, null)) as own_mwh,
        platform.platform_mwh
    from own
    full join {{ ref('stg_platform_volumes') }} as platform using (time, area, process, direction)
),

gaps as (
    select
        sides.*,
        {{ local_start('day', 'sides.time', 'settings.time_zone') }} as day_start,
        round_to(sides.platform_mwh - sides.own_mwh, 9) as gap_mwh,
        round_to(greatest(
            settings.matching_tolerance_mwh,
            settings.matching_tolerance_pct / 100 * greatest(sides.own_mwh, sides.platform_mwh)
        ), 9) as allowed_gap_mwh,
        {{ is_own_area('sides.area') }}
        and (sides.process != 'netting' or settings.matching_netting)
        and (sides.process != 'mfrr' or settings.matching_mfrr) as is_ours,
        sides.process = 'afrr' and coalesce(areas.picasso, true) as is_expected
    from both_sides as sides
    cross join {{ ref('stg_settings') }} as settings
    left join {{ source('gridclock', 'areas') }} as areas on sides.area = areas.area
)

select
    time,
    day_start,
    area,
    process,
    direction,
    own_mwh,
    platform_mwh,
    gap_mwh,
    allowed_gap_mwh,
    case
        when not is_ours then null
        when not bool_or(is_expected or own_mwh > 0 or platform_mwh is not null) over its_day
            then null
        when gap_mwh is null then 'missing'
        when abs(gap_mwh) > allowed_gap_mwh then 'mismatch'
        else 'matched'
    end as outcome
from gaps
window its_day as (partition by day_start, area, process)
