select
    settings.period_start as time,
    lines.run,
    lines.role,
    lines.party,
    lines.item,
    sum(lines.volume_mwh) as volume_mwh,
    cast(sum(lines.amount_eur) as decimal(18, 2)) as amount_eur,
    lines.booked
from {{ ref('statement_lines') }} as lines
cross join {{ ref('stg_settings') }} as settings
group by settings.period_start, lines.run, lines.role, lines.party, lines.item, lines.booked
