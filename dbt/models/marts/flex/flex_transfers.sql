-- Grain: one quarter-hour, aggregator and supplier.
-- The supplier had bought the energy that the aggregator sold, so the aggregator pays for it.
with moved as (
    select
        time,
        provider,
        supplier,
        sum({{ exact('energy_mwh') }}) as energy_mwh
    from {{ source('gridclock', 'flex_asset_energy') }}
    where supplier != provider
    group by all
),

priced as (
    select
        moved.time,
        moved.provider,
        moved.supplier,
        cast(moved.energy_mwh as double) as energy_mwh,
        coalesce(
            if(
                epoch_ms(prices.time) // 3600000 = epoch_ms(moved.time) // 3600000,
                prices.price_eur_mwh,
                null
            ),
            cast(settings.flex_transfer_price_eur_mwh as double)
        ) as price_eur_mwh
    from moved
    asof left join {{ source('gridclock', 'flex_transfer_prices') }} as prices
        on moved.time >= prices.time
    cross join {{ ref('stg_settings') }} as settings
)

select
    time,
    provider,
    supplier,
    energy_mwh,
    price_eur_mwh,
    {{ to_cents('coalesce(-energy_mwh * price_eur_mwh, 0)') }} as amount_eur
from priced
