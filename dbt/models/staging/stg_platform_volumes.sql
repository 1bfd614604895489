with platforms as (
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
    union all
    select
        time,
        area,
        'mfrr' as process,
        import_mwh,
        export_mwh
    from {{ source('gridclock', 'platform_mfrr_volumes') }}
)

select
    time,
    area,
    process,
    unnest(['import', 'export']) as direction,
    round_to(unnest([import_mwh, export_mwh]), 9) as platform_mwh
from platforms
