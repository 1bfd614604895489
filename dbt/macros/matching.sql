{#- Whether the platform reports to us on an area. It needs stg_settings as `settings`. -#}
{% macro is_own_area(area) -%}
    (len(settings.matching_own_areas) = 0 or list_contains(settings.matching_own_areas, {{ area }}))
{%- endmacro %}

{#- Whether two volumes are the same but for rounding. Null when both are too small to tell. -#}
{% macro agrees(one, other) -%}
    if(greatest({{ one }}, {{ other }}) > 0.01, abs({{ one }} - {{ other }}) <= 0.002, null)
{%- endmacro %}
