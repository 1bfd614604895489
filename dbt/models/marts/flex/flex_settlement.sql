-- Grain: one quarter-hour and party. Each part is summed unrounded, then rounded once.
with sums as (
    select
        time,
        provider,
        coalesce(sum({{ exact('up_mwh') }}), 0) as up_mwh,
        coalesce(sum({{ exact('down_mwh') }}), 0) as down_mwh,
        coalesce(sum({{ exact('energy_eur') }}), 0) as energy_eur,
        coalesce(sum({{ exact('capacity_eur') }}), 0) as capacity_eur,
        coalesce(sum({{ exact('missed_eur') }}), 0) as missed_eur,
        coalesce(sum(transfer_eur), 0) as transfer_eur
    from {{ ref('int_flex__claims') }}
    group by all
),

rounded as (
    select
        sums.time,
        sums.provider,
        cast(sums.up_mwh as double) as up_mwh,
        cast(sums.down_mwh as double) as down_mwh,
        {{ to_cents('sums.energy_eur') }} as energy_eur,
        {{ to_cents('sums.capacity_eur') }} as capacity_eur,
        {{ to_cents('-sums.missed_eur * settings.flex_penalty_pct / 100') }} as penalty_eur,
        {{ to_cents('sums.transfer_eur') }} as transfer_eur
    from sums
    cross join {{ ref('stg_settings') }} as settings
)

select
    time,
    provider,
    up_mwh,
    down_mwh,
    energy_eur,
    capacity_eur,
    penalty_eur,
    transfer_eur,
    {{ to_cents('energy_eur + capacity_eur + penalty_eur + transfer_eur') }} as amount_eur
from rounded
