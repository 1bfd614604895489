-- Half a million bids are sorted twice as fast by one number as by three columns.
select
    time,
    area,
    direction,
    if(direction = 'up', 1, -1) as sense,
    cast(row_number() over (order by time, area, direction) as integer) as list
from {{ ref('stg_afrr_bids') }}
group by time, area, direction
