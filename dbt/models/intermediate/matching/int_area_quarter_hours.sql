select
    {{ quarter_hour('minutes.time') }} as time,
    minutes.area,
    sum(minutes.cycles) as cycles,
    sum(minutes.disconnected_cycles) as disconnected_cycles,
    {%- for name in ['import', 'export', 'netting_import', 'netting_export', 'up', 'down'] %}
        round_to(sum(minutes.{{ name }}_mwh), 9) as {{ name }}_mwh,
        round_to(sum(minutes.{{ name }}_eur) / nullif(sum(minutes.priced_{{ name }}_mwh), 0), 9)
            as {{ name }}_price_eur_mwh,
    {%- endfor %}
    coalesce(fsum(minutes.export_eur - minutes.import_eur), 0) as energy_eur,
    round_to(sum(
        minutes.import_mwh - minutes.priced_import_mwh
        + minutes.export_mwh - minutes.priced_export_mwh
    ), 9) as unpriced_mwh,
    round_to(sum(minutes.price_total) / sum(minutes.priced_cycles), 9) as mean_price_eur_mwh,
    min(minutes.min_price_eur_mwh) as min_price_eur_mwh,
    max(minutes.max_price_eur_mwh) as max_price_eur_mwh
from {{ ref('int_area_minutes') }} as minutes
group by all
