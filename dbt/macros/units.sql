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

{#- How much of a quarter-hour lies after a moment, in hours. -#}
{% macro hours_in_force(since, quarter_hour) -%}
    (least(epoch({{ quarter_hour }}) - epoch({{ since }}), 0) + 900) / 3600
{%- endmacro %}

{#- The mean price of the energy that meets a condition and has a price. -#}
{% macro mean_price(energy, condition) -%}
    round_to(
        fsum(price_eur_mwh * {{ energy }}) filter (where {{ condition }})
        / nullif(fsum({{ energy }}) filter (where {{ condition }} and price_eur_mwh is not null), 0),
        9
    )
{%- endmacro %}
