with coverage as (
    from {{ ref('int_month_coverage') }}
),

-- A waiver gives a provider a row whether or not it delivered.
delivered as (
    select distinct
        coverage.day,
        providers.provider
    from {{ ref('stg_provider_settlement') }} as providers
    inner join coverage on providers.time = coverage.time
    where not providers.waived or providers.up_mwh + providers.down_mwh > 0
),

requested as (
    select distinct
        coverage.day,
        gaps.provider
    from {{ source('gridclock', 'missing_deliveries') }} as gaps
    inner join coverage on gaps.time = coverage.time
    cross join {{ ref('stg_settings') }} as settings
    where {{ is_own_area('gaps.area') }}
),

absent as (
    select
        requested.day,
        string_agg(requested.provider, ', ' order by requested.provider) as providers
    from requested
    anti join delivered on requested.day = delivered.day and requested.provider = delivered.provider
    group by requested.day
)

select
    min(coverage.time) as time,
    absent.providers
from coverage
left join absent on coverage.day = absent.day
where coverage.is_settled
    and exists (select 1 from delivered)
    and (
        absent.providers is not null
        or coverage.day not in (select delivered.day from delivered)
    )
group by coverage.day, absent.providers
