with ruled as (
    select
        terms.*,
        coalesce(settings.imbalance_rule[terms.area], settings.imbalance_rule['*'], 'none') as rule,
        terms.state = 'balanced'
        or abs(terms.imbalance_mw) <= settings.imbalance_dead_band_mw as is_in_dead_band,
        -- Alpha grows with the mean imbalance of two quarter-hours, and fades at extreme prices.
        (abs(terms.imbalance_mw) + abs(coalesce(earlier.imbalance_mw, terms.imbalance_mw))) / 2
            as mean_mw,
        if(
            abs(terms.imbalance_mw) > settings.imbalance_alpha_from_mw,
            settings.imbalance_alpha_max_eur_mwh,
            0
        ) as alpha_max_eur_mwh,
        if(
            terms.state = 'short',
            400 - terms.marginal_up_eur_mwh,
            terms.marginal_down_eur_mwh + 200
        ) / 200 as fading
    from {{ ref('int_imbalance_terms') }} as terms
    left join {{ ref('int_imbalance_terms') }} as earlier
        on terms.area = earlier.area and terms.time = earlier.time + interval 15 minutes
    cross join {{ ref('stg_settings') }} as settings
    where terms.time >= settings.period_start and terms.time < settings.period_end
),

cases as (
    select
        *,
        case
            when state is null then null
            when rule = 'denmark' then 'danish_' || state
            when state = 'balanced' or (is_in_dead_band and rule = 'greece') then 'dead_band'
            when is_in_dead_band and avoided_up_eur_mwh + avoided_down_eur_mwh is not null
                then 'dead_band'
            else state
        end as rule_case
    from ruled
    where rule != 'none'
)

select
    *,  -- noqa: AM04
    if(
        rule = 'belgium' and rule_case != 'dead_band' and alpha_max_eur_mwh > 0,
        round_to(
            least(greatest(fading, 0), 1) * alpha_max_eur_mwh / (1 + exp((450 - mean_mw) / 65)), 6
        ),
        0
    ) as alpha_eur_mwh
from cases
