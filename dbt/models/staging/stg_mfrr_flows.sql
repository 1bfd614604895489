with exchanges as (
    select
        *,
        coalesce(scheduled_mw, mw) as auction_mw
    from {{ source('gridclock', 'mfrr_exchanges') }}
),

direct as (
    select
        *,
        unnest([time, time + interval 15 minutes]) as delivered_in
    from {{ source('gridclock', 'mfrr_direct_flows') }}
)

select
    time,
    time as cleared_in,
    'scheduled' as activation,
    if(auction_mw > 0, from_area, to_area) as exporter,
    if(auction_mw > 0, to_area, from_area) as importer,
    abs(auction_mw) / 4 as flow_mwh
from exchanges
where auction_mw != 0
union all
select
    delivered_in as time,
    time as cleared_in,
    'direct_' || direction as activation,
    from_area as exporter,
    to_area as importer,
    mw * {{ hours_in_force('starts_at', 'delivered_in') }} as flow_mwh
from direct
-- Supplied exchanges have no scheduled_mw. They stand for the whole of their quarter-hour.
where delivered_in in (
        select exchanges.time from exchanges
        where exchanges.scheduled_mw is not null
    )
    and starts_at < delivered_in + interval 15 minutes
