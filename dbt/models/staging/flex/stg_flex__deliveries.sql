-- Grain: one award that has a provider to pay.
select
    deliveries.time,
    deliveries.provider,
    deliveries.power,
    deliveries.direction,
    deliveries.price_eur_mw,
    coalesce(
        deliveries.delivered_mw, if(settings.flex_pay_unverified, deliveries.awarded_mw, 0)
    ) as settled_mw,
    if(
        deliveries.status = 'under_delivered', deliveries.awarded_mw - deliveries.delivered_mw, 0
    ) as shortfall_mw
from {{ source('gridclock', 'flex_deliveries') }} as deliveries
cross join {{ ref('stg_settings') }} as settings
where deliveries.provider is not null
