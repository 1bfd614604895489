{% macro quarter_hour(moment) -%}
    make_timestamptz(epoch_us({{ moment }}) // 900000000 * 900000000)
{%- endmacro %}

{% macro whole_minute(moment) -%}
    make_timestamptz(epoch_us({{ moment }}) // 60000000 * 60000000)
{%- endmacro %}

{#- The first moment of the local day, month or year. -#}
{% macro local_start(part, moment, zone) -%}
    timezone({{ zone }}, date_trunc('{{ part }}', timezone({{ zone }}, {{ moment }})))
{%- endmacro %}

{#- A sum over 4-second cycles of MW, or of EUR an hour, as MWh or EUR. -#}
{% macro over_cycles(total) -%}
    (cast({{ total }} as double) / 900)
{%- endmacro %}

{#- An unrounded amount as a decimal. Nine places drop the noise of binary floats, so that
    1.005 is a half cent and not just under it. -#}
{% macro exact(amount) -%}
    cast({{ amount }} as decimal(27, 9))
{%- endmacro %}

{#- Money: whole cents, half away from zero. -#}
{% macro to_cents(amount) -%}
    cast(round({{ exact(amount) }}, 2) as decimal(18, 2))
{%- endmacro %}
