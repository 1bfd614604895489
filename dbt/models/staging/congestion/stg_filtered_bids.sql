select
    time,
    bid,
    cri_zone,
    direction,
    product,
    volume_mw / 4 as volume_mwh
from {{ source('gridclock', 'bid_availability') }}
where status = 'unavailable' and cri_zone is not null and direction is not null
