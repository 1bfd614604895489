{#- For each case of a rule: the terms that it draws on. Of equal ones the first is named. -#}
{%- set choices = {
    'short': ['afrr', 'mfrr_up', 'avoided_up', 'avoided_down', 'marginal_up'],
    'long': ['afrr', 'mfrr_down', 'avoided_down', 'avoided_up', 'marginal_down'],
    'dead_band': ['avoided_up', 'avoided_down'],
    'danish_short': ['afrr_up', 'mfrr_up'],
    'danish_long': ['afrr_down', 'mfrr_down'],
    'danish_balanced': ['day_ahead'],
} -%}

with chosen as (
    select
        *,
        case rule_case
            when 'short' then marginal_up_eur_mwh
            when 'long' then marginal_down_eur_mwh
            when 'dead_band' then list_avg([avoided_up_eur_mwh, avoided_down_eur_mwh])
            when 'danish_short' then greatest(afrr_up_eur_mwh, mfrr_up_eur_mwh)
            when 'danish_long' then least(afrr_down_eur_mwh, mfrr_down_eur_mwh)
            when 'danish_balanced' then day_ahead_eur_mwh
        end as chosen_eur_mwh
    from {{ ref('int_imbalance_cases') }}
)

select
    time,
    area,
    imbalance_mw,
    state,
    {%- for term in choices.values() | sum(start=[]) | unique %}
        {{ term }}_eur_mwh,
    {%- endfor %}
    rule,
    alpha_eur_mwh,
    round_to(chosen_eur_mwh + if(state = 'short', 1, -1) * alpha_eur_mwh, 6) as price_eur_mwh,
    case
        when chosen_eur_mwh is null then null
        when rule_case = 'dead_band' then 'avoided'
        {%- for name, terms in choices.items() if name != 'dead_band' %}
            {%- for term in terms %}
                when rule_case = '{{ name }}' and {{ term }}_eur_mwh = chosen_eur_mwh
                    then '{{ term }}'
            {%- endfor %}
        {%- endfor %}
    end as set_by,
    case
        when chosen_eur_mwh is not null then null
        {%- for name, terms in choices.items() %}
            when rule_case = '{{ name }}'
                then '{{ terms | join("_eur_mwh, ") }}_eur_mwh'
        {%- endfor %}
        else 'imbalance_mw, state'
    end as missing
from chosen
