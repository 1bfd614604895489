with flows as (
    select
        flows.time,
        flows.exporter as from_area,
        flows.importer as to_area,
        fsum(flows.flow_mwh) as flow_mwh,
        fsum(
            flows.flow_mwh
            * (coalesce(importer.price_eur_mwh, 0) - coalesce(exporter.price_eur_mwh, 0))
        ) as income_eur
    from {{ ref('stg_mfrr_flows') }} as flows
    inner join {{ ref('int_mfrr_prices') }} as exporter
        on flows.cleared_in = exporter.cleared_in
            and flows.activation = exporter.activation
            and flows.exporter = exporter.area
    inner join {{ ref('int_mfrr_prices') }} as importer
        on flows.cleared_in = importer.cleared_in
            and flows.activation = importer.activation
            and flows.importer = importer.area
    group by all
),

keys_in_force as (
    {{ exporter_shares('flows') }}
)

select
    flows.time,
    flows.from_area,
    flows.to_area,
    round_to(flows.flow_mwh, 9) as flow_mwh,
    round_to(flows.income_eur / flows.flow_mwh, 9) as spread_eur_mwh,
    round_to(flows.income_eur, 9) as income_eur,
    coalesce(keys_in_force.share, settings.settlement_exporter_share) as exporter_share
from flows
cross join {{ ref('stg_settings') }} as settings
left join keys_in_force using (time, from_area, to_area)
