select
    lists.list,
    bids.cost_eur_mwh,
    bids.volume_mw,
    sum(bids.volume_mw) over merit - bids.volume_mw as before_mw,
    sum(bids.volume_mw * bids.cost_eur_mwh) over merit
    - bids.volume_mw * bids.cost_eur_mwh as before_eur_h
from {{ ref('stg_afrr_bids') }} as bids
inner join {{ ref('int_bid_lists') }} as lists using (time, area, direction)
window merit as (
    partition by lists.list order by bids.cost_eur_mwh, bids.volume_mw rows unbounded preceding
)
