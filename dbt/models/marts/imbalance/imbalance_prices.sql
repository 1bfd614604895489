select
    time,
    area,
    price_eur_mwh
from {{ ref('imbalance_terms') }}
where price_eur_mwh is not null
