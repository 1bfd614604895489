select
    time,
    area,
    direction,
    own_mwh,
    platform_mwh,
    status,
    gap_mwh,
    settled_mwh
from {{ ref('int_volumes') }}
where process = 'mfrr' and status is not null
