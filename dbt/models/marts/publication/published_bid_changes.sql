select
    bids.time,
    bids.bid,
    bids.product,
    bids.area,
    bids.direction,
    bids.volume_mw,
    bids.status as submitted_status,
    filtered.status,
    filtered.reason
from {{ source('gridclock', 'bids') }} as bids
inner join {{ source('gridclock', 'bid_availability') }} as filtered using (time, bid)
where filtered.status != bids.status
