{#- The figures of the CRI statistics, over rows that have the columns of `int_cri_events`. -#}
{% macro cri_figures(cap_mwh) -%}
    {%- set hours = 'fsum(low_hours + medium_hours + high_hours)' -%}
    {{ hours }} as hours,
    {%- for level in ['low', 'medium', 'high'] %}
        fsum({{ level }}_hours) as {{ level }}_hours,
        round_to(100 * fsum({{ level }}_hours) / nullif({{ hours }}, 0), 3) as {{ level }}_pct,
    {%- endfor %}
    round_to(fsum({{ cap_mwh }}) / nullif(fsum(medium_hours), 0), 3) as mean_cap_mw,
    cast(sum(filtered_bids) as bigint) as filtered_bids,
    round_to(fsum(filtered_mfrr_mwh), 6) as filtered_mfrr_mwh,
    round_to(fsum(filtered_afrr_mwh), 6) as filtered_afrr_mwh
{%- endmacro %}
