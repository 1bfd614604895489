-- Each cycle twice: as it was, and as if the area had faced its netted demand alone.
with situations as (
    select
        {{ quarter_hour('time') }} as quarter_hour,
        area,
        price_eur_mwh,
        unnest([1, -1]) as weight,
        unnest([selected_mw, demand_mw + netting_correction_mw]) as asked_mw
    from {{ ref('stg_afrr_cycles') }}
    where afrr_correction_mw != 0 and price_eur_mwh is not null and demand_mw is not null
),

-- Energy is worth the area's price, whether it is used at home, sold, or would have gone unserved.
calls as (
    select
        quarter_hour as time,
        area,
        sign(asked_mw) as sense,
        list(cast(weight as double)) as weights,
        list(sign(asked_mw) * price_eur_mwh) as worths,
        list(abs(asked_mw)) as asked
    from situations
    group by all
),

bids as (
    select
        time,
        area,
        if(direction = 'up', 1, -1) as sense,
        list(cost_eur_mwh) as costs,
        list(volume_mw) as volumes
    from {{ ref('stg_afrr_bids') }}
    group by all
),

gains as (
    select
        calls.time,
        calls.area,
        list_dot_product(
            calls.weights, surpluses(bids.costs, bids.volumes, calls.worths, calls.asked)
        ) as gain_eur_h
    from calls
    inner join bids using (time, area, sense)
)

select
    time,
    area,
    {{ exact(over_cycles('fsum(gain_eur_h)')) }} as benefit_eur
from gains
group by time, area
