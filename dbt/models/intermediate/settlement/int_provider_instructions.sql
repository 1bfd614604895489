with instructions as (
    select
        mfrr.time,
        mfrr.provider,
        mfrr.area,
        mfrr.direction,
        mfrr.instructed_mwh
    from {{ ref('int_mfrr_minutes') }} as mfrr
    cross join {{ ref('stg_settings') }} as settings
    where settings.settlement_deduct_mfrr
),

-- The areas among which an instruction that names none is shared.
candidates as (
    select
        instructions.time,
        instructions.provider,
        delivery.area,
        instructions.direction,
        instructions.instructed_mwh,
        greatest(sum(
            if(delivery.direction = instructions.direction, 1, -1)
            * (delivery.measured_mwh - delivery.requested_mwh)
        ), 0) as surplus_mwh,
        sum(if(
            delivery.direction = instructions.direction,
            least(delivery.measured_mwh, delivery.requested_mwh),
            0
        )) as within_request_mwh
    from instructions
    inner join {{ source('gridclock', 'afrr_delivery') }} as delivery using (time, provider)
    where instructions.area is null
    group by all
),

-- It is taken first from power beyond the aFRR request, and then from the rest.
placed as (
    select
        time,
        provider,
        area,
        direction,
        surplus_mwh * least(instructed_mwh / nullif(sum(surplus_mwh) over areas, 0), 1)
        + greatest(instructed_mwh - sum(surplus_mwh) over areas, 0) * coalesce(
            within_request_mwh / nullif(sum(within_request_mwh) over areas, 0),
            1 / count(*) over areas
        ) as instructed_mwh
    from candidates
    window areas as (partition by time, provider, direction)
    union all
    from instructions
    where area is not null
)

select
    time,
    provider,
    area,
    sum(if(direction = 'up', instructed_mwh, 0)) as up_mwh,
    sum(if(direction = 'down', instructed_mwh, 0)) as down_mwh
from placed
group by time, provider, area
