{{ config(materialized='view') }}

select
    time,
    'tso' as role,
    area as party,
    'mfrr_energy' as item,
    energy_eur as amount_eur,
    export_mwh - import_mwh as volume_mwh,
    export_mwh as up_mwh,
    export_price_eur_mwh as up_price_eur_mwh,
    import_mwh as down_mwh,
    import_price_eur_mwh as down_price_eur_mwh,
    unpriced_mwh as unpaid_mwh
from {{ source('gridclock', 'mfrr_tso_settlement') }}
union all by name
select
    time,
    'tso' as role,
    area as party,
    'mfrr_congestion_income' as item,
    congestion_income_eur as amount_eur
from {{ source('gridclock', 'mfrr_tso_settlement') }}
union all by name
select
    time,
    'provider' as role,
    provider as party,
    'mfrr_energy' as item,
    amount_eur,
    up_mwh - down_mwh as volume_mwh,
    up_mwh,
    up_price_eur_mwh,
    down_mwh,
    down_price_eur_mwh,
    unpriced_mwh as unpaid_mwh
from {{ source('gridclock', 'mfrr_provider_settlement') }}
