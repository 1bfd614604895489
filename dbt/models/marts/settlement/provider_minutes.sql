with minutes as (
    select
        *,
        round_to(requested_mwh - if(price_eur_mwh is null, 0, settled_mwh), 8) as unpaid_mwh
    from {{ ref('int_provider_prices') }}
)

select
    time,
    provider,
    area,
    direction,
    requested_mwh,
    measured_mwh,
    mfrr_mwh,
    offset_mwh,
    settled_mwh,
    excess_mwh,
    outside_band_mwh,
    market_price_eur_mwh,
    bid,
    bid_time,
    bid_price_eur_mwh,
    price_eur_mwh,
    coalesce(if(direction = 'up', 1, -1) * settled_mwh * price_eur_mwh, 0) as unrounded_eur,
    unpaid_mwh,
    case
        when unpaid_mwh = 0 then null
        when price_eur_mwh is null and settled_mwh > 0 then 'no_price'
        when unmeasured_mwh > 0 then 'not_measured'
        else 'not_delivered'
    end as unpaid_reason
from minutes
