select
    cycles.time,
    cycles.area,
    cycles.demand_mw,
    cycles.afrr_correction_mw,
    cycles.netting_correction_mw,
    cycles.residual_mw - cycles.unsatisfied_mw as selected_mw,
    cycles.demand_mw - cycles.unsatisfied_mw as satisfied_mw,
    coalesce(cycles.price_eur_mwh, if(cycles.afrr_correction_mw != 0, manual.price_eur_mwh, null))
        as price_eur_mwh,
    cycles.connected
from {{ source('gridclock', 'afrr_cycles') }} as cycles
left join {{ manual_prices('exchange') }} as manual
    on {{ quarter_hour('cycles.time') }} = manual.time and cycles.area = manual.party
