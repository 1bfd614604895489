with quarter_hours as (
    select
        *,
        unnest(range({{ quarter_hour('starts_at') }}, ends_at, interval 15 minutes)) as time
    from {{ ref('int_mfrr_instructions') }}
),

energy as (
    select
        orders.time,
        orders.cleared_in,
        orders.provider,
        orders.area,
        orders.direction,
        orders.activation,
        orders.bid,
        coalesce(orders.price_eur_mwh, manual.price_eur_mwh) as price_eur_mwh,
        fsum(orders.mw * {{ hours_in_force('orders.starts_at', 'orders.time') }}) as instructed_mwh
    from quarter_hours as orders
    left join {{ manual_prices('mfrr_delivery') }} as manual
        on orders.time = manual.time and orders.provider = manual.party
    group by all
)

select
    time,
    cleared_in,
    provider,
    area,
    direction,
    activation,
    bid,
    round_to(instructed_mwh, 9) as instructed_mwh,
    price_eur_mwh,
    if(direction = 'up', 1, -1) * instructed_mwh * coalesce(price_eur_mwh, 0) as unrounded_eur
from energy
