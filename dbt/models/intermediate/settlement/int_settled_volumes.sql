with priced as (
    select
        volumes.time,
        volumes.area,
        volumes.process,
        volumes.direction,
        coalesce(volumes.settled_mwh, 0) as settled_mwh,
        if(volumes.direction = 'export', 1, -1)
        * coalesce(volumes.settled_mwh - coalesce(volumes.own_mwh, 0), 0) as resolved_mwh,
        coalesce(
            volumes.resolved_price_eur_mwh,
            if(volumes.direction = 'export', own.export_price_eur_mwh, own.import_price_eur_mwh),
            own.mean_price_eur_mwh,
            manual.price_eur_mwh
        ) as price_eur_mwh
    from {{ ref('int_volumes') }} as volumes
    left join {{ ref('int_area_quarter_hours') }} as own
        on volumes.time = own.time and volumes.area = own.area
    left join {{ manual_prices('exchange') }} as manual
        on volumes.time = manual.time and volumes.area = manual.party
    where volumes.settled_mwh is not null and volumes.process != 'mfrr'
)

select
    time,
    area,
    process,
    sum(if(direction = 'import', settled_mwh, 0)) as import_mwh,
    sum(if(direction = 'export', settled_mwh, 0)) as export_mwh,
    coalesce(sum(resolved_mwh * price_eur_mwh), 0) as resolved_eur,
    sum(if(price_eur_mwh is null, abs(resolved_mwh), 0)) as unpriced_mwh
from priced
group by time, area, process
