with quarter_hours as (
    select
        *,
        unnest(range({{ quarter_hour('starts_at') }}, ends_at, interval 15 minutes)) as time
    from {{ ref('int_mfrr_instructions') }}
),

energy as (
    select
        time,
        cleared_in,
        provider,
        area,
        direction,
        activation,
        bid,
        price_eur_mwh,
        fsum(mw * {{ hours_in_force('starts_at', 'time') }}) as instructed_mwh
    from quarter_hours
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
    round(instructed_mwh, 9) as instructed_mwh,
    price_eur_mwh,
    if(direction = 'up', 1, -1) * instructed_mwh * coalesce(price_eur_mwh, 0) as unrounded_eur
from energy
