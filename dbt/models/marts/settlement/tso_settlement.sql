with amounts as (
    select
        time,
        area,
        sum(if(item = 'energy', amount_eur, 0)) as energy_eur,
        sum(if(item = 'congestion_income', amount_eur, 0)) as congestion_income_eur
    from {{ ref('int_tso_amounts') }}
    where process = 'afrr'
    group by time, area
),

volumes as (
    from {{ ref('int_settled_volumes') }}
    where process = 'afrr'
)

select
    amounts.time,
    amounts.area,
    coalesce(volumes.import_mwh, 0) as import_mwh,
    coalesce(volumes.export_mwh, 0) as export_mwh,
    cast(amounts.energy_eur as decimal(18, 2)) as energy_eur,
    cast(amounts.congestion_income_eur as decimal(18, 2)) as congestion_income_eur,
    own.import_price_eur_mwh,
    own.export_price_eur_mwh,
    -- Only the platform's account has no volumes. It takes the other side of the resolutions.
    coalesce(
        {{ exact('volumes.resolved_eur') }},
        -sum({{ exact('volumes.resolved_eur') }}) over (partition by amounts.time)
    ) as resolved_eur,
    coalesce(own.unpriced_mwh, 0) + coalesce(volumes.unpriced_mwh, 0) as unpriced_mwh
from amounts
left join volumes using (time, area)
left join {{ ref('int_area_quarter_hours') }} as own using (time, area)
