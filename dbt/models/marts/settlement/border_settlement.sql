-- One row for each cycle joins much faster than one for each cycle and area, twice over.
with prices as (
    select
        time,
        list(area) as areas,
        list(coalesce(price_eur_mwh, 0)) as by_area
    from {{ ref('stg_afrr_cycles') }}
    group by time
),

-- Where either area has no row for the cycle, there is no spread, and the flow is left out.
spreads as (
    select
        flows.*,
        prices.by_area[list_position(prices.areas, flows.importer)]
        - prices.by_area[list_position(prices.areas, flows.exporter)] as spread_eur_mwh
    from {{ ref('stg_afrr_exchanges') }} as flows
    inner join prices using (time)
    where flows.process = 'afrr'
),

flows as (
    select
        {{ quarter_hour('spreads.time') }} as time,
        spreads.exporter as from_area,
        spreads.importer as to_area,
        {{ over_cycles('sum(spreads.flow_mw) filter (where spreads.spread_eur_mwh is not null)') }}
            as flow_mwh,
        fsum(spreads.flow_mw * spreads.spread_eur_mwh) / 900 as income_eur
    from spreads
    group by all
    having count(spreads.spread_eur_mwh) > 0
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
