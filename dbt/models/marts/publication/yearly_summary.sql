select
    settings.period_start as time,
    days.area,
    count(*) as days,
    {%- for name in ['afrr_import', 'afrr_export', 'netting_import', 'netting_export'] %}
        round_to(fsum(days.{{ name }}_mwh), 6) as {{ name }}_mwh,
    {%- endfor %}
    {%- for name in ['exchange_benefit', 'congestion_income', 'netting_benefit'] %}
        cast(sum(days.{{ name }}_eur) as decimal(18, 2)) as {{ name }}_eur,
    {%- endfor %}
    round_to(fsum(days.disconnected_min), 6) as disconnected_min,
    cast(sum(
        coalesce(days.exchange_benefit_eur, 0) + days.congestion_income_eur
        + days.netting_benefit_eur
    ) as decimal(18, 2)) as total_benefit_eur
from {{ source('gridclock', 'daily_benefits') }} as days
cross join {{ ref('stg_settings') }} as settings
group by settings.period_start, days.area
