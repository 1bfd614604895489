{#- A settlement table as last calculated: a day that was revised after closing replaces itself. -#}
{% macro latest(closed, revised) -%}
    with revised_days as (
        select distinct {{ local_start('day', 'revised.time', 'settings.time_zone') }} as day_start
        from {{ revised }} as revised
        cross join {{ ref('stg_settings') }} as settings
    )

    select closed.*
    from {{ closed }} as closed
    cross join {{ ref('stg_settings') }} as settings
    anti join revised_days
        on {{ local_start('day', 'closed.time', 'settings.time_zone') }} = revised_days.day_start
    union all
    from {{ revised }}
{%- endmacro %}
