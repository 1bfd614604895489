with shares as (
    select
        time,
        unnest([from_area, to_area]) as area,
        unnest([exporter_share, 1 - exporter_share]) * income_eur as income_eur
    from {{ ref('border_settlement') }}
)

select
    time,
    area,
    sum({{ exact('income_eur') }}) as income_eur
from shares
group by time, area
