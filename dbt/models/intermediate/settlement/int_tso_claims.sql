select
    volumes.time,
    volumes.process,
    volumes.area,
    'energy' as item,
    {{ exact('coalesce(own.energy_eur, 0) + volumes.resolved_eur') }} as unrounded_eur
from {{ ref('int_settled_volumes') }} as volumes
left join {{ ref('int_area_quarter_hours') }} as own using (time, area)
where volumes.process = 'afrr'
union all
select
    time,
    'afrr' as process,
    area,
    'congestion_income' as item,
    {{ exact('income_eur') }} as unrounded_eur
from {{ ref('int_congestion_income') }}
union all
select
    time,
    'netting' as process,
    area,
    'energy' as item,
    {{ exact('energy_eur + adjustment_eur') }} as unrounded_eur
from {{ ref('int_netting') }}
