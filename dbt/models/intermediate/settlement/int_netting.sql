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
        round_to(
            coalesce(members.import_mwh * (members.import_price_eur_mwh - prices.price_eur_mwh), 0)
            + coalesce(
                members.export_mwh * (prices.price_eur_mwh - members.export_price_eur_mwh), 0
            ),
            9
        ) as first_benefit_eur,
        settings.settlement_netting_adjustment
        and abs(members.import_mwh - members.export_mwh) >= 1e-6 as is_adjusted
    from members
    inner join prices on members.time = prices.time
    cross join {{ ref('stg_settings') }} as settings
),

totals as (
    select
        time,
        fsum(greatest(first_benefit_eur, 0)) as gains_eur,
        fsum(greatest(-first_benefit_eur, 0)) as losses_eur
    from benefits
    where is_adjusted
    group by time
)

-- The smaller of the gains and the losses is wiped out, and the other shrinks by as much.
select
    benefits.*,
    case
        when not benefits.is_adjusted or benefits.first_benefit_eur = 0 then 0
        else
            -benefits.first_benefit_eur * least(totals.gains_eur, totals.losses_eur)
            / if(benefits.first_benefit_eur > 0, totals.gains_eur, totals.losses_eur)
    end as adjustment_eur
from benefits
left join totals on benefits.time = totals.time
