select distinct
    unnest(range(
        {{ quarter_hour('greatest(spells.start, settings.period_start)') }},
        least(spells."end", settings.period_end),
        interval 15 minutes
    )) as time,
    spells.provider
from {{ source('gridclock', 'afrr_suspensions') }} as spells
cross join {{ ref('stg_settings') }} as settings
where spells.start < settings.period_end and spells."end" > settings.period_start
