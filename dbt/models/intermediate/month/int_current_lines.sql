with every_line as (
    select
        time,
        'tso' as role,
        area as party,
        unnest(['afrr_energy', 'congestion_income']) as item,
        unnest([export_mwh - import_mwh, 0]) as volume_mwh,
        unnest([energy_eur, congestion_income_eur]) as amount_eur
    from {{ ref('stg_tso_settlement') }}
    union all
    select
        time,
        'tso' as role,
        area as party,
        'netting' as item,
        export_mwh - import_mwh as volume_mwh,
        amount_eur
    from {{ ref('stg_netting_settlement') }}
    union all
    select
        time,
        'provider' as role,
        provider as party,
        unnest(['afrr_energy', 'imbalance', 'band_charge']) as item,
        unnest([up_mwh - down_mwh, imbalance_mwh, 0]) as volume_mwh,
        unnest([amount_eur, imbalance_eur, band_charge_eur]) as amount_eur
    from {{ ref('stg_provider_settlement') }}
    union all
    select
        time,
        'provider' as role,
        provider as party,
        'flexibility' as item,
        up_mwh - down_mwh as volume_mwh,
        amount_eur
    from {{ source('gridclock', 'flex_settlement') }}
)

select
    time,
    role,
    party,
    item,
    cast(volume_mwh as decimal(18, 6)) as volume_mwh,
    amount_eur
from every_line
where amount_eur is not null
