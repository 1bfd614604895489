with trades as (
    select
        exports.time,
        exports.area,
        if(exports.export_mwh > 0, 'export', 'import') as direction,
        abs(exports.export_mwh) as traded_mwh,
        prices.price_eur_mwh,
        false as is_resolution
    from {{ ref('int_mfrr_exports') }} as exports
    left join {{ ref('int_mfrr_prices') }} as prices using (cleared_in, area, activation)
    union all
    select
        volumes.time,
        volumes.area,
        volumes.direction,
        volumes.settled_mwh - volumes.own_mwh as traded_mwh,
        coalesce(volumes.resolved_price_eur_mwh, prices.price_eur_mwh) as price_eur_mwh,
        true as is_resolution
    from {{ ref('int_volumes') }} as volumes
    left join {{ ref('int_mfrr_prices') }} as prices
        on volumes.time = prices.cleared_in
            and volumes.area = prices.area
            and prices.activation = 'scheduled'
    where volumes.process = 'mfrr' and volumes.accepted = 'platform'
),

priced as (
    select
        trades.* exclude (price_eur_mwh),
        coalesce(trades.price_eur_mwh, manual.price_eur_mwh) as price_eur_mwh
    from trades
    left join {{ manual_prices('mfrr_exchange') }} as manual
        on trades.time = manual.time and trades.area = manual.party
),

valued as (
    select
        *,
        if(direction = 'export', 1, -1) * traded_mwh * coalesce(price_eur_mwh, 0) as value_eur
    from priced
)

select
    time,
    area,
    {%- for way in ['import', 'export'] %}
        round_to(sum(if(direction = '{{ way }}', traded_mwh, 0)), 9) as {{ way }}_mwh,
        {{ mean_price('traded_mwh', "not is_resolution and direction = '" ~ way ~ "'") }}
            as {{ way }}_price_eur_mwh,
    {%- endfor %}
    fsum(value_eur) as energy_eur,
    fsum(if(is_resolution, value_eur, 0)) as resolved_eur,
    round_to(sum(if(price_eur_mwh is null, abs(traded_mwh), 0)), 9) as unpriced_mwh
from valued
group by time, area
