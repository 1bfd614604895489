with entries as (
    select
        time,
        area,
        if(process = 'afrr', import_mwh, 0) as afrr_import_mwh,
        if(process = 'afrr', export_mwh, 0) as afrr_export_mwh,
        if(process = 'netting', import_mwh, 0) as netting_import_mwh,
        if(process = 'netting', export_mwh, 0) as netting_export_mwh
    from {{ ref('int_settled_volumes') }}
    union all by name
    select
        time,
        area,
        benefit_eur as exchange_benefit_eur
    from {{ ref('int_exchange_benefits') }}
    union all by name
    select
        time,
        area,
        income_eur as congestion_income_eur
    from {{ ref('int_congestion_income') }}
    union all by name
    select
        time,
        area,
        {{ exact('first_benefit_eur + adjustment_eur') }} as netting_benefit_eur
    from {{ ref('int_netting') }}
    union all by name
    select
        time,
        area,
        disconnected_cycles
    from {{ ref('int_area_quarter_hours') }}
)

select
    days.day_start as time,
    entries.area,
    {%- for name in ['afrr_import', 'afrr_export', 'netting_import', 'netting_export'] %}
        round_to(fsum(entries.{{ name }}_mwh), 6) as {{ name }}_mwh,
    {%- endfor %}
    {{ to_cents('sum(entries.exchange_benefit_eur)') }} as exchange_benefit_eur,
    {{ to_cents('coalesce(sum(entries.congestion_income_eur), 0)') }} as congestion_income_eur,
    {{ to_cents('coalesce(sum(entries.netting_benefit_eur), 0)') }} as netting_benefit_eur,
    coalesce(sum(entries.disconnected_cycles), 0) / 15 as disconnected_min
from entries
asof join {{ ref('int_days') }} as days on entries.time >= days.day_start
group by days.day_start, entries.area
