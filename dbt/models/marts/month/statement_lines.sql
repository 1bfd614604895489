with booked as (
    select
        time,
        run,
        role,
        party,
        item,
        cast(volume_mwh as decimal(18, 6)) as volume_mwh,
        amount_eur
    from {{ source('gridclock', 'booked_lines') }}
),

next_run as (
    select coalesce(max(run) + 1, 0) as run
    from {{ source('gridclock', 'month_events') }}
),

current_less_booked as (
    from {{ ref('int_current_lines') }}
    union all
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
    time,
    run,
    role,
    party,
    item,
    volume_mwh,
    amount_eur,
    true as booked
from booked
union all
select
    lines.time,
    next_run.run,
    lines.role,
    lines.party,
    lines.item,
    cast(sum(lines.volume_mwh) as decimal(18, 6)) as volume_mwh,
    cast(sum(lines.amount_eur) as decimal(18, 2)) as amount_eur,
    false as booked
from current_less_booked as lines
cross join next_run
group by lines.time, next_run.run, lines.role, lines.party, lines.item
having sum(lines.amount_eur) != 0 or sum(lines.volume_mwh) != 0
