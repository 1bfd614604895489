{#- The prices that analysts set for one kind of energy: the latest per quarter-hour and party. -#}
{% macro manual_prices(energy) -%}
    (
        select
            time,
            party,
            arg_max(price_eur_mwh, recorded_at) as price_eur_mwh
        from {{ source('gridclock', 'manual_prices') }}
        where energy = '{{ energy }}'
        group by time, party
    )
{%- endmacro %}
