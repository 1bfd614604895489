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

calls as (
    select
        lists.list,
        situations.weight,
        lists.sense * situations.price_eur_mwh as worth_eur_mwh,
        abs(situations.asked_mw) as asked_mw
    from situations
    inner join {{ ref('int_bid_lists') }} as lists
        on situations.quarter_hour = lists.time
            and situations.area = lists.area
            and sign(situations.asked_mw) = lists.sense
),

-- Energy is worth the area's price, whether it is used at home, sold, or would have gone unserved.
surpluses as (
    select
        calls.list,
        calls.weight,
        least(calls.asked_mw - steps.before_mw, steps.volume_mw) as on_step_mw,
        calls.worth_eur_mwh * (steps.before_mw + on_step_mw)  -- noqa: RF02
        - steps.before_eur_h - steps.cost_eur_mwh * on_step_mw as surplus_eur_h  -- noqa: RF02
    from calls
    asof join {{ ref('int_merit_orders') }} as steps
        on calls.list = steps.list and calls.asked_mw >= steps.before_mw
)

select
    lists.time,
    lists.area,
    {{ exact(over_cycles('fsum(surpluses.weight * surpluses.surplus_eur_h)')) }} as benefit_eur
from surpluses
inner join {{ ref('int_bid_lists') }} as lists on surpluses.list = lists.list
group by lists.time, lists.area
