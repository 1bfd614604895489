with minutes as (
    select
        *,
        unnest(range({{ whole_minute('starts_at') }}, ends_at, interval 1 minute)) as minute_start
    from {{ ref('stg_mfrr_instructions') }}
)

select
    minute_start as time,
    provider,
    area,
    direction,
    sum(mw / 60 * least((epoch(minute_start) - epoch(starts_at)) / 60 + 1, 1)) as instructed_mwh
from minutes
group by minute_start, provider, area, direction
