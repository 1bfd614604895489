select
    volumes.time,
    volumes.area,
    volumes.import_mwh,
    volumes.export_mwh,
    coalesce(supplied.import_price_eur_mwh, own.netting_import_price_eur_mwh, manual.price_eur_mwh)
        as import_price_eur_mwh,
    coalesce(supplied.export_price_eur_mwh, own.netting_export_price_eur_mwh, manual.price_eur_mwh)
        as export_price_eur_mwh,
    case
        when (volumes.import_mwh = 0 or supplied.import_price_eur_mwh is not null)
            and (volumes.export_mwh = 0 or supplied.export_price_eur_mwh is not null)
            then 'supplied'
        when manual.price_eur_mwh is not null then 'supplied'
        when own.mean_price_eur_mwh is not null then 'cycles'
    end as price_source
from {{ ref('int_settled_volumes') }} as volumes
left join {{ source('gridclock', 'opportunity_prices') }} as supplied using (time, area)
left join {{ ref('int_area_quarter_hours') }} as own using (time, area)
left join {{ manual_prices('netting') }} as manual
    on volumes.time = manual.time and volumes.area = manual.party
where volumes.process = 'netting' and volumes.import_mwh + volumes.export_mwh > 0
