with results as (
    from {{ source('gridclock', 'mfrr_results') }}
),

-- How many quarter-hours after the start of its own each direct demand reaches full power.
requests as (
    select
        demand.time,
        demand.area,
        demand.direction,
        demand.mw,
        least(greatest(
            epoch(demand.requested_at) - epoch(demand.time) + 60 * settings.mari_direct_delay_min, 0
        ) / 900, 2) as delay
    from {{ source('gridclock', 'mfrr_demand') }} as demand
    cross join {{ ref('stg_settings') }} as settings
    where demand.activation = 'direct' and demand.mw > 0
),

shares as (
    select
        time,
        area,
        direction,
        weighted_avg(greatest(1 - delay, 0), mw) as own_share,
        weighted_avg(least(2 - delay, 1), mw) as next_share
    from requests
    group by time, area, direction
),

direct as (
    select
        time,
        area,
        unnest(['up', 'down']) as direction,
        unnest([direct_up_mw, -direct_down_mw]) as mw
    from results
),

in_force as (
    select
        time,
        area,
        satisfied_mw as mw
    from results
    union all
    select
        unnest([direct.time, direct.time + interval 15 minutes]) as time,
        direct.area,
        direct.mw * coalesce(unnest([shares.own_share, shares.next_share]), 1) as mw
    from direct
    left join shares using (time, area, direction)
    where direct.mw != 0
),

volumes as (
    select
        time,
        area,
        round_to(sum(mw), 6) as satisfied_mw
    from in_force
    group by time, area
)

select
    volumes.time,
    volumes.area,
    volumes.satisfied_mw,
    greatest(
        if(
            coalesce(results.satisfied_up_mw, results.satisfied_mw) > 0,
            results.price_eur_mwh,
            null
        ),
        if(results.direct_up_mw > 0, results.direct_up_price_eur_mwh, null)
    ) as mfrr_up_eur_mwh,
    least(
        if(
            coalesce(results.satisfied_down_mw, -results.satisfied_mw) > 0,
            results.price_eur_mwh,
            null
        ),
        if(results.direct_down_mw > 0, results.direct_down_price_eur_mwh, null)
    ) as mfrr_down_eur_mwh
from volumes
left join results using (time, area)
