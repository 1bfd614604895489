select
    bids.time,
    bids.bid,
    bids.product,
    bids.provider,
    bids.area,
    bids.direction,
    bids.volume_mw,
    bids.price_eur_mwh,
    if(bids.direction = 'up', 1, -1) * bids.price_eur_mwh as cost_eur_mwh
from {{ source('gridclock', 'bids') }} as bids
left join {{ source('gridclock', 'bid_availability') }} as filtered using (time, bid)
where bids.volume_mw > 0
    and bids.status != 'unavailable'
    and coalesce(filtered.status, bids.status) in ('available', 'conditionally_available')
