select
    time,
    area,
    mean_price_eur_mwh,
    min_price_eur_mwh,
    max_price_eur_mwh,
    up_price_eur_mwh,
    down_price_eur_mwh
from {{ ref('int_area_quarter_hours') }}
where mean_price_eur_mwh is not null
