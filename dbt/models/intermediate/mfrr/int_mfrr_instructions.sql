with offers as (
    from {{ source('gridclock', 'bids') }}
    where product = 'mfrr'
),

homes as (
    select
        provider,
        any_value(area) as area
    from (
        select
            provider,
            area
        from offers
        union distinct
        select
            provider,
            area
        from {{ source('gridclock', 'providers') }}
    )
    group by provider
    having count(*) = 1
),

placed as (
    select
        orders.* exclude (area),
        coalesce(orders.area, offers.area, homes.area) as area,
        if(orders.activation = 'direct', 'direct_' || orders.direction, 'scheduled') as priced_as,
        if(orders.activation = 'direct', offers.price_eur_mwh, null) as direct_bid_eur_mwh
    from {{ ref('stg_mfrr_instructions') }} as orders
    left join offers on orders.time = offers.time and orders.bid = offers.bid
    left join homes on orders.provider = homes.provider
    where orders.mw > 0
        and orders.time in (select prices.cleared_in from {{ ref('int_mfrr_prices') }} as prices)
)

select
    placed.time as cleared_in,
    placed.provider,
    placed.area,
    placed.direction,
    placed.activation,
    placed.bid,
    placed.mw,
    placed.starts_at,
    placed.ends_at,
    -- A supplied direct activation may have taken a bid beyond the price that was computed.
    if(
        placed.direction = 'up',
        greatest(prices.price_eur_mwh, max(placed.direct_bid_eur_mwh) over one_price),
        least(prices.price_eur_mwh, min(placed.direct_bid_eur_mwh) over one_price)
    ) as price_eur_mwh
from placed
left join {{ ref('int_mfrr_prices') }} as prices
    on placed.time = prices.cleared_in
        and placed.area = prices.area
        and placed.priced_as = prices.activation
-- An area with no result is outside MARI, and settles its own mFRR.
where placed.area is null or prices.area is not null
window one_price as (partition by placed.time, placed.area, placed.priced_as)
