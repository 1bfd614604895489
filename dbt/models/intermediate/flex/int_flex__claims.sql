-- Grain: one award, reservation or side of a transfer. Amounts are not yet rounded.
with for_energy as (
    select
        time,
        provider,
        if(power = 'active' and direction = 'up', settled_mw / 4, 0) as up_mwh,
        if(power = 'active' and direction = 'down', settled_mw / 4, 0) as down_mwh,
        settled_mw * price_eur_mw as energy_eur,
        shortfall_mw * abs(price_eur_mw) as missed_eur
    from {{ ref('stg_flex__deliveries') }}
),

for_capacity as (
    select
        time,
        provider,
        offered_mw * price_eur_mw as capacity_eur,
        (reserved_mw - offered_mw) * abs(price_eur_mw) as missed_eur
    from {{ source('gridclock', 'flex_obligations') }}
    where provider is not null
),

for_aggregators as (
    select
        time,
        provider,
        amount_eur as transfer_eur
    from {{ ref('flex_transfers') }}
),

for_suppliers as (
    select
        time,
        supplier as provider,
        -amount_eur as transfer_eur
    from {{ ref('flex_transfers') }}
)

select * from for_energy  -- noqa: AM07
union all by name
select * from for_capacity
union all by name
select * from for_aggregators
union all by name
select * from for_suppliers
