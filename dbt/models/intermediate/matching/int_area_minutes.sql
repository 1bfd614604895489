with cycles as (
    select
        {{ whole_minute('time') }} as minute_start,
        area,
        connected,
        price_eur_mwh as price,
        greatest(-afrr_correction_mw, 0) as import_mw,
        greatest(afrr_correction_mw, 0) as export_mw,
        greatest(-netting_correction_mw, 0) as netting_import_mw,
        greatest(netting_correction_mw, 0) as netting_export_mw,
        -- A sliver is the optimiser's slack, and sets no price.
        if(selected_mw >= 0.005, selected_mw, 0) as up_mw,
        if(selected_mw <= -0.005, -selected_mw, 0) as down_mw
    from {{ ref('stg_afrr_cycles') }}
)

select
    minute_start as time,
    area,
    count(*) as cycles,
    sum(cast(not connected as integer)) as disconnected_cycles,
    count(price) as priced_cycles,
    sum(price) as price_total,
    {%- for name in ['import', 'export', 'netting_import', 'netting_export', 'up', 'down'] %}
        {{ over_cycles('sum(' ~ name ~ '_mw)') }} as {{ name }}_mwh,
        {{ over_cycles('sum(if(price is null, 0, ' ~ name ~ '_mw))') }} as priced_{{ name }}_mwh,
        {{ over_cycles('sum(' ~ name ~ '_mw * price)') }} as {{ name }}_eur,
    {%- endfor %}
    min(price) as min_price_eur_mwh,
    max(price) as max_price_eur_mwh
from cycles
group by minute_start, area
