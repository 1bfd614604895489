-- Each branch gives one item. Only time, role, party, item and amount_eur are needed of it.
with every_line as (
    select
        time,
        'tso' as role,
        area as party,
        'afrr_energy' as item,
        energy_eur as amount_eur,
        export_mwh - import_mwh as volume_mwh,
        export_mwh as up_mwh,
        export_price_eur_mwh as up_price_eur_mwh,
        import_mwh as down_mwh,
        import_price_eur_mwh as down_price_eur_mwh
    from {{ ref('stg_tso_settlement') }}
    union all by name
    select
        time,
        'tso' as role,
        area as party,
        'congestion_income' as item,
        congestion_income_eur as amount_eur
    from {{ ref('stg_tso_settlement') }}
    union all by name
    select
        time,
        'tso' as role,
        area as party,
        'netting' as item,
        amount_eur,
        export_mwh - import_mwh as volume_mwh,
        export_mwh as up_mwh,
        price_eur_mwh as up_price_eur_mwh,
        import_mwh as down_mwh,
        price_eur_mwh as down_price_eur_mwh
    from {{ ref('stg_netting_settlement') }}
    union all by name
    from {{ ref('int_provider_lines') }}
    union all by name
    from {{ ref('int_mfrr_lines') }}
    union all by name
    select
        time,
        role,
        party,
        'adjustment' as item,
        cast(sum(amount_eur) as decimal(18, 2)) as amount_eur,
        string_agg(reason || ' (' || name || ')', '; ' order by number) as note
    from {{ source('gridclock', 'adjustments') }}
    group by time, role, party
)

select
    time,
    role,
    party,
    item,
    cast(coalesce(volume_mwh, 0) as decimal(18, 6)) as volume_mwh,
    amount_eur,
    {%- for way, sign in [('up', ''), ('down', '-')] %}
        nullif(round_to(coalesce({{ way }}_mwh, greatest({{ sign }}volume_mwh, 0)), 6), 0)
            as {{ way }}_mwh,
        if(
            coalesce({{ way }}_mwh, {{ sign }}volume_mwh) > 0,
            round_to({{ way }}_price_eur_mwh, 4),
            null
        ) as {{ way }}_price_eur_mwh,
    {%- endfor %}
    nullif(round_to(unpaid_mwh, 6), 0) as unpaid_mwh,
    note
from every_line
where amount_eur is not null
