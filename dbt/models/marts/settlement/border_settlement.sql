with flows as (
    select
        {{ quarter_hour('flows.time') }} as time,
        flows.exporter as from_area,
        flows.importer as to_area,
        {{ over_cycles('sum(flows.flow_mw)') }} as flow_mwh,
        fsum(
            flows.flow_mw
            * (coalesce(importer.price_eur_mwh, 0) - coalesce(exporter.price_eur_mwh, 0))
        ) / 900 as income_eur
    from {{ ref('stg_afrr_exchanges') }} as flows
    inner join {{ ref('stg_afrr_cycles') }} as exporter
        on flows.time = exporter.time and flows.exporter = exporter.area
    inner join {{ ref('stg_afrr_cycles') }} as importer
        on flows.time = importer.time and flows.importer = importer.area
    where flows.process = 'afrr'
    group by all
),

keys_in_force as (
    {{ exporter_shares('flows') }}
)

select
    flows.time,
    flows.from_area,
    flows.to_area,
    round(flows.flow_mwh, 9) as flow_mwh,
    round(flows.income_eur / flows.flow_mwh, 9) as spread_eur_mwh,
    round(flows.income_eur, 9) as income_eur,
    coalesce(keys_in_force.share, settings.settlement_exporter_share) as exporter_share
from flows
cross join {{ ref('stg_settings') }} as settings
left join keys_in_force using (time, from_area, to_area)
