with candidates as (
    select
        volumes.*,
        round(if(
            volumes.direction = 'up',
            market.up_eur / nullif(market.priced_up_mwh, 0),
            market.down_eur / nullif(market.priced_down_mwh, 0)
        ), 10) as market_price_eur_mwh,
        steps.bid,
        steps.price_eur_mwh as bid_price_eur_mwh
    from {{ ref('int_provider_volumes') }} as volumes
    left join {{ ref('int_area_minutes') }} as market
        on volumes.time = market.time and volumes.area = market.area
    left join {{ ref('int_provider_steps') }} as steps
        on volumes.quarter_hour = steps.time
            and volumes.provider = steps.provider
            and volumes.area = steps.area
            and volumes.direction = steps.direction
            and round(volumes.settled_mwh * 60, 6) > steps.above_mw
            and round(volumes.settled_mwh * 60, 6) <= steps.up_to_mw
),

-- `greatest` and `least` pass over a null, so either price applies when the other is unknown.
priced as (
    select
        *,
        if(
            direction = 'up',
            greatest(market_price_eur_mwh, bid_price_eur_mwh),
            least(market_price_eur_mwh, bid_price_eur_mwh)
        ) as price_eur_mwh
    from candidates
)

select
    time,
    provider,
    area,
    direction,
    requested_mwh,
    measured_mwh,
    mfrr_mwh,
    settled_mwh,
    excess_mwh,
    outside_band_mwh,
    market_price_eur_mwh,
    bid,
    bid_price_eur_mwh,
    price_eur_mwh,
    coalesce(if(direction = 'up', 1, -1) * settled_mwh * price_eur_mwh, 0) as unrounded_eur
from priced
