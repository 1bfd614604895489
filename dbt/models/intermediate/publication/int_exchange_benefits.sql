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
surpluses as (
    select
        situations.quarter_hour,
        situations.area,
        situations.weight,
        least(abs(situations.asked_mw) - steps.before_mw, steps.volume_mw) as on_step_mw,
        steps.sense * situations.price_eur_mwh * (steps.before_mw + on_step_mw)  -- noqa: RF02
        - steps.before_eur_h - steps.cost_eur_mwh * on_step_mw as surplus_eur_h  -- noqa: RF02
    from situations
    asof join {{ ref('int_merit_orders') }} as steps
        on situations.quarter_hour = steps.quarter_hour
            and situations.area = steps.area
            and sign(situations.asked_mw) = steps.sense
            and abs(situations.asked_mw) >= steps.before_mw
)

select
    quarter_hour as time,
    area,
    {{ exact(over_cycles('fsum(weight * surplus_eur_h)')) }} as benefit_eur
from surpluses
group by quarter_hour, area
