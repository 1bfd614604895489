with coverage as (
    from {{ ref('int_month_coverage') }}
),

unpriced as (
    {%- for table, party, what in [
        (ref('stg_tso_settlement'), 'area', 'aFRR exchange'),
        (ref('stg_netting_settlement'), 'area', 'netted energy'),
        (ref('stg_provider_settlement'), 'provider', 'delivery'),
        (source('gridclock', 'mfrr_tso_settlement'), 'area', 'mFRR exchange'),
        (source('gridclock', 'mfrr_provider_settlement'), 'provider', 'instructed mFRR'),
    ] %}
        select
            time,
            {{ party }} as party,
            '{{ what }}' as what,
            unpriced_mwh
        from {{ table }}
        where unpriced_mwh > 1e-6
        {% if not loop.last %}union all{% endif %}
    {%- endfor %}
)

select
    min(time) filter (where not is_settled) as time,
    'missing_day' as kind,
    printf('%d of %d quarter-hours have no cycles.', countif(not is_settled), count(*)) as detail
from coverage
group by day
having not bool_and(is_settled)
union all
select
    min(time) as time,
    'unmatched_day' as kind,
    printf('%d quarter-hours have not been matched.', count(*)) as detail
from coverage
where is_settled and not is_matched
group by day
union all
select
    cases.time,
    'investigation' as kind,
    printf(
        '%s, %s %s: open investigation (%s).',
        cases.area, cases.process, cases.direction, replace(cases.likely_cause, '_', ' ')
    ) as detail
from {{ source('gridclock', 'investigations') }} as cases
where cases.status = 'open'
union all
select
    min(unpriced.time) as time,
    'unpriced' as kind,
    printf(
        '%s: %.3f MWh of %s has no price.',
        unpriced.party, sum(unpriced.unpriced_mwh), unpriced.what
    ) as detail
from unpriced
inner join coverage on unpriced.time = coverage.time
group by coverage.day, unpriced.party, unpriced.what
union all
select
    days.time,
    'missing_delivery' as kind,
    printf('there are no deliveries from %s.', coalesce(days.providers, 'any provider')) as detail
from {{ ref('int_days_without_delivery') }} as days
cross join {{ ref('stg_settings') }} as settings
-- Once the month is closed, correction runs pay deliveries as they arrive.
where settings.settlement_require_deliveries
    and not exists (select 1 from {{ source('gridclock', 'month_events') }})
