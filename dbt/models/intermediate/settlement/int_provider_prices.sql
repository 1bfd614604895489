with market as (
    select
        volumes.*,
        round_to(if(
            volumes.direction = 'up',
            cycles.up_eur / nullif(cycles.priced_up_mwh, 0),
            cycles.down_eur / nullif(cycles.priced_down_mwh, 0)
        ), 10) as market_price_eur_mwh
    from {{ ref('int_provider_volumes') }} as volumes
    left join {{ ref('int_area_minutes') }} as cycles using (time, area)
),

first_steps as (
    select
        time as quarter_hour,
        provider,
        area,
        direction,
        price_eur_mwh
    from {{ ref('int_provider_steps') }}
    where above_mw < 0
),

-- A request that runs on from an earlier quarter-hour keeps that one's bids, unless the provider
-- has new ones and either is not ramping out or is in merit with them.
dated as (
    select
        market.*,
        case
            when ramps.last_minute is null or market.time > ramps.last_minute
                then market.quarter_hour
            when first_steps.price_eur_mwh is null then ramps.bid_time
            when
                if(market.direction = 'up', 1, -1)
                * (market.market_price_eur_mwh - first_steps.price_eur_mwh) >= 0
                then market.quarter_hour
            when ramps.is_ramping_out then ramps.bid_time
            else market.quarter_hour
        end as steps_time
    from market
    left join first_steps using (quarter_hour, provider, area, direction)
    left join {{ ref('int_provider_ramps') }} as ramps
        using (quarter_hour, provider, area, direction)
)

select
    dated.*,  -- noqa: AM04
    steps.bid,
    steps.time as bid_time,
    steps.price_eur_mwh as bid_price_eur_mwh,
    -- `greatest` and `least` pass over a null, so either price applies when the other is unknown.
    coalesce(if(
        dated.direction = 'up',
        greatest(dated.market_price_eur_mwh, steps.price_eur_mwh),
        least(dated.market_price_eur_mwh, steps.price_eur_mwh)
    ), manual.price_eur_mwh) as price_eur_mwh
from dated
left join {{ manual_prices('delivery') }} as manual
    on dated.quarter_hour = manual.time and dated.provider = manual.party
left join {{ ref('int_provider_steps') }} as steps
    on dated.steps_time = steps.time
        and dated.provider = steps.provider
        and dated.area = steps.area
        and dated.direction = steps.direction
        and round_to(dated.settled_mwh * 60, 6) > steps.above_mw
        and round_to(dated.settled_mwh * 60, 6) <= steps.up_to_mw
