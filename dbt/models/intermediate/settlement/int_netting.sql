with members as (
    from {{ ref('int_netting_members') }}
),

prices as (
    select
        time,
        fsum(
            coalesce(import_mwh * import_price_eur_mwh, 0)
            + coalesce(export_mwh * export_price_eur_mwh, 0)
        ) / nullif(fsum(
            if(import_price_eur_mwh is null, 0, import_mwh)
            + if(export_price_eur_mwh is null, 0, export_mwh)
        ), 0) as price_eur_mwh
    from members
    group by time
),

benefits as (
    select
        members.*,
        prices.price_eur_mwh,
        coalesce((members.export_mwh - members.import_mwh) * prices.price_eur_mwh, 0) as energy_eur,
        round(
            coalesce(members.import_mwh * (members.import_price_eur_mwh - prices.price_eur_mwh), 0)
            + coalesce(
                members.export_mwh * (prices.price_eur_mwh - members.export_price_eur_mwh), 0
            ),
            9
        ) as first_benefit_eur
    from members
    inner join prices on members.time = prices.time
),

totals as (
    select
        time,
        round(fsum(first_benefit_eur), 6) as total_eur,
        fsum(greatest(first_benefit_eur, 0)) as gains_eur,
        fsum(greatest(-first_benefit_eur, 0)) as losses_eur
    from benefits
    group by time
)

select
    benefits.*,
    case
        when totals.total_eur <= 0 or not settings.settlement_netting_adjustment then 0
        when benefits.first_benefit_eur < 0 then -benefits.first_benefit_eur
        else -totals.losses_eur * benefits.first_benefit_eur / totals.gains_eur
    end as adjustment_eur
from benefits
inner join totals on benefits.time = totals.time
cross join {{ ref('stg_settings') }} as settings
