select
    time,
    area,
    demand_mw,
    afrr_correction_mw,
    netting_correction_mw,
    residual_mw - unsatisfied_mw as selected_mw,
    price_eur_mwh,
    connected
from {{ source('gridclock', 'afrr_cycles') }}
