select
    time,
    area,
    process,
    import_mwh,
    export_mwh
from {{ ref('int_settled_volumes') }}
