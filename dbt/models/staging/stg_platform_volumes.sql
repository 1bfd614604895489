with both_platforms as (
    select
        time,
        area,
        'afrr' as process,
        import_mwh,
        export_mwh
    from {{ source('gridclock', 'platform_volumes') }}
    union all
    select
        time,
        area,
        'netting' as process,
        import_mwh,
        export_mwh
    from {{ source('gridclock', 'platform_netting_volumes') }}
)

select
    time,
    area,
    process,
    unnest(['import', 'export']) as direction,
    round(unnest([import_mwh, export_mwh]), 9) as platform_mwh
from both_platforms
