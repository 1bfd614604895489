select
    changes.time,
    changes.run,
    changes.role,
    changes.party,
    changes.item,
    cast(sum(so_far.amount_eur) - changes.amount_eur as decimal(18, 2)) as before_eur,
    cast(sum(so_far.amount_eur) as decimal(18, 2)) as after_eur,
    changes.amount_eur as difference_eur,
    changes.volume_mwh as difference_mwh,
    changes.booked
from {{ ref('statement_lines') }} as changes
inner join {{ ref('statement_lines') }} as so_far using (time, role, party, item)
where changes.run > 0 and so_far.run <= changes.run
group by
    changes.time, changes.run, changes.role, changes.party, changes.item,
    changes.amount_eur, changes.volume_mwh, changes.booked
