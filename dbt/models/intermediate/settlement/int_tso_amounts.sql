with claims as (
    from {{ ref('int_tso_claims') }}
),

-- Less than a cent is noise in the inputs, which the rounding below absorbs.
counter_entries as (
    select
        claims.time,
        claims.process,
        settings.settlement_platform_account as area,
        'energy' as item,
        {{ exact('-sum(claims.unrounded_eur)') }} as unrounded_eur
    from claims
    cross join {{ ref('stg_settings') }} as settings
    group by claims.time, claims.process, settings.settlement_platform_account
    having abs(sum(claims.unrounded_eur)) >= 0.01
),

entries as (
    from claims
    union all
    from counter_entries
),

floored as (
    select
        *,
        cast(floor(unrounded_eur * 100) as bigint) as cents
    from entries
)

select
    time,
    process,
    area,
    item,
    unrounded_eur,
    cast(0.01 * (cents + if(
        row_number() over (together order by unrounded_eur * 100 - cents desc, area asc, item asc)
        <= -sum(cents) over together,
        1,
        0
    )) as decimal(18, 2)) as amount_eur
from floored
window together as (partition by time, process)
