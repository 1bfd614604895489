select
    time,
    if(mw > 0, from_area, to_area) as exporter,
    if(mw > 0, to_area, from_area) as importer,
    process,
    abs(mw) as flow_mw
from {{ source('gridclock', 'afrr_exchanges') }}
where mw != 0
