with shares as (
    select
        time,
        unnest([from_area, to_area]) as area,
        unnest([exporter_share, 1 - exporter_share]) * income_eur as income_eur
    from {{ ref('mfrr_border_settlement') }}
)

select
    time,
    'mfrr' as process,
    area,
    'energy' as item,
    {{ exact('energy_eur') }} as unrounded_eur
from {{ ref('int_mfrr_area_quarter_hours') }}
union all
select
    time,
    'mfrr' as process,
    area,
    'congestion_income' as item,
    sum({{ exact('income_eur') }}) as unrounded_eur
from shares
group by time, area
