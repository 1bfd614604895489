with cycles as (
    select
        {{ quarter_hour('time') }} as quarter_hour,
        area,
        demand_mw,
        price_eur_mwh,
        if(price_eur_mwh is null, 0, greatest(satisfied_mw, 0)) as up_mw,
        if(price_eur_mwh is null, 0, greatest(-satisfied_mw, 0)) as down_mw
    from {{ ref('stg_afrr_cycles') }}
)

select
    quarter_hour as time,
    area,
    avg(demand_mw) as demand_mw,
    sum((up_mw + down_mw) * price_eur_mwh) / nullif(sum(up_mw + down_mw), 0) as afrr_eur_mwh,
    sum(up_mw * price_eur_mwh) / nullif(sum(up_mw), 0) as afrr_up_eur_mwh,
    sum(down_mw * price_eur_mwh) / nullif(sum(down_mw), 0) as afrr_down_eur_mwh
from cycles
group by quarter_hour, area
