with rounded as (
    {{ zero_sum_cents(ref('int_mfrr_claims')) }}
),

amounts as (
    select
        time,
        area,
        sum(if(item = 'energy', amount_eur, 0)) as energy_eur,
        sum(if(item = 'congestion_income', amount_eur, 0)) as congestion_income_eur
    from rounded
    group by time, area
)

select
    amounts.time,
    amounts.area,
    coalesce(volumes.import_mwh, 0) as import_mwh,
    coalesce(volumes.export_mwh, 0) as export_mwh,
    cast(amounts.energy_eur as decimal(18, 2)) as energy_eur,
    cast(amounts.congestion_income_eur as decimal(18, 2)) as congestion_income_eur,
    volumes.import_price_eur_mwh,
    volumes.export_price_eur_mwh,
    round_to(coalesce(volumes.resolved_eur, 0), 9) as resolved_eur,
    coalesce(volumes.unpriced_mwh, 0) as unpriced_mwh
from amounts
left join {{ ref('int_mfrr_area_quarter_hours') }} as volumes using (time, area)
