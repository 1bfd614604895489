select
    time as cleared_in,
    area,
    unnest(['scheduled', 'direct_up', 'direct_down']) as activation,
    unnest([
        price_eur_mwh,
        coalesce(direct_up_price_eur_mwh, price_eur_mwh),
        coalesce(direct_down_price_eur_mwh, price_eur_mwh)
    ]) as price_eur_mwh
from {{ source('gridclock', 'mfrr_results') }}
