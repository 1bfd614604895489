with instructions as (
    select
        *,
        {{ quarter_hour('time') }} as quarter_hour,
        activation = 'direct' as is_direct
    from {{ source('gridclock', 'mfrr_activations') }}
)

select
    quarter_hour as time,
    provider,
    area,
    direction,
    activation,
    bid,
    mw,
    greatest(quarter_hour, if(is_direct, starts_at, null)) as starts_at,
    quarter_hour + to_minutes(if(is_direct, 30, 15)) as ends_at
from instructions
