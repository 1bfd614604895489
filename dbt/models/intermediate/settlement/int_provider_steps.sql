select
    time,
    provider,
    area,
    direction,
    bid,
    price_eur_mwh,
    coalesce(
        round_to(sum(volume_mw) over (merit rows between unbounded preceding and 1 preceding), 6),
        -1
    ) as above_mw,
    if(
        lead(bid) over merit is null,
        cast('infinity' as double),
        round_to(sum(volume_mw) over (merit rows unbounded preceding), 6)
    ) as up_to_mw
from {{ ref('stg_afrr_bids') }}
window merit as (partition by time, provider, area, direction order by cost_eur_mwh, bid)
