with unmeasured as (
    select
        time,
        provider,
        sum(unmeasured_mwh) as unmeasured_mwh
    from {{ source('gridclock', 'missing_deliveries') }}
    group by time, provider
)

select
    time,
    'provider' as role,
    provider as party,
    'afrr_energy' as item,
    coalesce(settled.amount_eur, {{ to_cents('0') }}) as amount_eur,
    settled.up_mwh - settled.down_mwh as volume_mwh,
    settled.up_mwh,
    settled.up_price_eur_mwh,
    settled.down_mwh,
    settled.down_price_eur_mwh,
    coalesce(settled.undelivered_mwh, 0) + coalesce(settled.unpriced_mwh, 0)
    + coalesce(unmeasured.unmeasured_mwh, 0) as unpaid_mwh
from {{ ref('stg_provider_settlement') }} as settled
full join unmeasured using (time, provider)
union all by name
select
    time,
    'provider' as role,
    provider as party,
    'imbalance' as item,
    coalesce(imbalance_eur, {{ to_cents('0') }}) as amount_eur,
    if(imbalance_eur is null, 0, imbalance_mwh) as volume_mwh,
    imbalance_price_eur_mwh as up_price_eur_mwh,
    imbalance_price_eur_mwh as down_price_eur_mwh,
    if(imbalance_eur is null, abs(imbalance_mwh), 0) as unpaid_mwh
from {{ ref('stg_provider_settlement') }}
union all by name
select
    time,
    'provider' as role,
    provider as party,
    'band_charge' as item,
    band_charge_eur as amount_eur
from {{ ref('stg_provider_settlement') }}
union all by name
select
    time,
    'provider' as role,
    provider as party,
    'flexibility' as item,
    amount_eur,
    up_mwh - down_mwh as volume_mwh,
    up_mwh,
    if(down_mwh = 0, energy_eur / up_mwh, null) as up_price_eur_mwh,
    down_mwh,
    if(up_mwh = 0, -energy_eur / down_mwh, null) as down_price_eur_mwh
from {{ source('gridclock', 'flex_settlement') }}
