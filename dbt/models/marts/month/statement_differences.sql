with ours as (
    select
        time,
        party as area,
        item,
        amount_eur
    from {{ ref('statement_lines') }}
    where role = 'tso' and (booked or run = 0)
),

entries as (
    select
        time,
        'statement' as document,
        area,
        item,
        amount_eur as own_eur,
        null as platform_eur
    from ours
    where item != 'adjustment'
    union all by name
    select
        settings.period_start as time,
        'invoice' as document,
        ours.area,
        'total' as item,
        ours.amount_eur as own_eur
    from ours
    cross join {{ ref('stg_settings') }} as settings
    union all by name
    select
        time,
        'statement' as document,
        area,
        item,
        amount_eur as platform_eur
    from {{ source('gridclock', 'platform_statements') }}
    union all by name
    select
        settings.period_start as time,
        'invoice' as document,
        invoices.area,
        'total' as item,
        invoices.amount_eur as platform_eur
    from {{ source('gridclock', 'platform_invoices') }} as invoices
    cross join {{ ref('stg_settings') }} as settings
),

compared as (
    select
        time,
        document,
        area,
        item,
        cast(coalesce(sum(own_eur), 0) as decimal(18, 2)) as own_eur,
        cast(sum(platform_eur) as decimal(18, 2)) as platform_eur,
        cast(coalesce(sum(platform_eur), 0) - coalesce(sum(own_eur), 0) as decimal(18, 2))
            as difference_eur
    from entries
    group by time, document, area, item
    qualify bool_or(count(platform_eur) > 0) over (partition by document)
)

select compared.*
from compared
cross join {{ ref('stg_settings') }} as settings
where compared.area != settings.settlement_platform_account
    and {{ is_own_area('compared.area') }}
    and abs(compared.difference_eur) > if(
        compared.document = 'invoice',
        {{ exact('settings.settlement_invoice_tolerance_eur') }},
        {{ exact('settings.settlement_statement_tolerance_eur') }}
    )
