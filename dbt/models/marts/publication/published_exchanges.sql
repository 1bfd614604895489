select
    {{ quarter_hour('flows.time') }} as time,
    flows.exporter as from_area,
    flows.importer as to_area,
    flows.process,
    round_to({{ over_cycles('sum(flows.flow_mw)') }}, 9) as flow_mwh
from {{ ref('stg_afrr_exchanges') }} as flows
group by all
