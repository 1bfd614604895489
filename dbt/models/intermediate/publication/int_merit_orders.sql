select
    time as quarter_hour,
    area,
    if(direction = 'up', 1, -1) as sense,
    cost_eur_mwh,
    volume_mw,
    sum(volume_mw) over merit - volume_mw as before_mw,
    sum(volume_mw * cost_eur_mwh) over merit - volume_mw * cost_eur_mwh as before_eur_h
from {{ ref('stg_afrr_bids') }}
window merit as (
    partition by time, area, direction order by cost_eur_mwh, bid rows unbounded preceding
)
