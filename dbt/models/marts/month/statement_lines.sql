{%- set shown = [
    'up_mwh', 'up_price_eur_mwh', 'down_mwh', 'down_price_eur_mwh', 'unpaid_mwh', 'note'
] -%}

with booked as (
    select * replace (cast(volume_mwh as decimal(18, 6)) as volume_mwh)
    from {{ source('gridclock', 'booked_lines') }}
),

next_run as (
    select coalesce(max(run) + 1, 0) as run
    from {{ source('gridclock', 'month_events') }}
),

current_less_booked as (
    from {{ ref('int_current_lines') }}
    union all by name
    select
        time,
        role,
        party,
        item,
        -volume_mwh as volume_mwh,
        -amount_eur as amount_eur
    from booked
)

select
    *,  -- noqa: AM04
    true as booked
from booked
union all by name
select
    lines.time,
    next_run.run,
    lines.role,
    lines.party,
    lines.item,
    cast(sum(lines.volume_mwh) as decimal(18, 6)) as volume_mwh,
    cast(sum(lines.amount_eur) as decimal(18, 2)) as amount_eur,
    {%- for name in shown %}
        any_value(lines.{{ name }}) as {{ name }},
    {%- endfor %}
    false as booked
from current_less_booked as lines
cross join next_run
group by lines.time, next_run.run, lines.role, lines.party, lines.item
-- Unpaid energy earns a line in the month itself, but is no reason for a correction run.
having sum(lines.amount_eur) != 0
    or sum(lines.volume_mwh) != 0
    or (next_run.run = 0 and sum(lines.unpaid_mwh) > 0)
