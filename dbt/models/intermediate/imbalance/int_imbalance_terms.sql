{%- set origins = {
    'afrr': 'afrr', 'afrr_up': 'afrr', 'afrr_down': 'afrr',
    'mfrr_up': 'mfrr', 'mfrr_down': 'mfrr',
    'avoided_up': 'first_bids', 'avoided_down': 'first_bids',
} -%}

-- Where mFRR was cleared, the auction knows which bids their links left on offer.
with offers as (
    select
        bids.time,
        bids.area,
        bids.direction,
        bids.price_eur_mwh
    from {{ ref('stg_available_bids') }} as bids
    anti join {{ source('gridclock', 'mfrr_bids') }} as cleared
        on bids.time = cleared.time and bids.bid = cleared.bid
            and cleared.outcome in ('linked', 'capped')
    union all
    select
        time,
        area,
        direction,
        price_eur_mwh
    from {{ source('gridclock', 'mfrr_bids') }}
    where outcome in ('scheduled', 'direct', 'not_needed', 'passed_over')
),

first_bids as (
    select
        time,
        area,
        min(price_eur_mwh) filter (where direction = 'up') as avoided_up_eur_mwh,
        max(price_eur_mwh) filter (where direction = 'down') as avoided_down_eur_mwh
    from offers
    group by time, area
),

-- A supplied term wins over a derived one.
terms as (
    select
        time,
        area,
        round_to(coalesce(
            supplied.imbalance_mw,
            afrr.demand_mw + mfrr.satisfied_mw,
            afrr.demand_mw,
            mfrr.satisfied_mw
        ), 6) as imbalance_mw,
        supplied.state,
        {%- for term, origin in origins.items() %}
            round_to(coalesce(supplied.{{ term }}_eur_mwh, {{ origin }}.{{ term }}_eur_mwh), 6)
                as {{ term }}_eur_mwh,
        {%- endfor %}
        supplied.marginal_up_eur_mwh,
        supplied.marginal_down_eur_mwh,
        supplied.day_ahead_eur_mwh
    from {{ source('gridclock', 'imbalance_components') }} as supplied
    full join {{ ref('int_imbalance_afrr') }} as afrr using (time, area)
    full join {{ ref('int_imbalance_mfrr') }} as mfrr using (time, area)
    left join first_bids using (time, area)
)

-- `greatest` and `least` pass over a null, so a term that is absent is left out.
select
    terms.time,
    terms.area,
    terms.imbalance_mw,
    case
        when terms.state is not null then terms.state
        when terms.imbalance_mw >= 0 then 'short'
        when terms.imbalance_mw < 0 then 'long'
    end as state,
    {%- for term in origins %}
        terms.{{ term }}_eur_mwh,
    {%- endfor %}
    coalesce(terms.marginal_up_eur_mwh, greatest(
        terms.afrr_eur_mwh,
        terms.mfrr_up_eur_mwh,
        terms.avoided_up_eur_mwh,
        terms.avoided_down_eur_mwh
    )) as marginal_up_eur_mwh,
    coalesce(terms.marginal_down_eur_mwh, least(
        terms.afrr_eur_mwh,
        terms.mfrr_down_eur_mwh,
        terms.avoided_up_eur_mwh,
        terms.avoided_down_eur_mwh
    )) as marginal_down_eur_mwh,
    coalesce(
        terms.day_ahead_eur_mwh,
        if(date_diff('hour', market.time, terms.time) = 0, market.price_eur_mwh, null)
    ) as day_ahead_eur_mwh
from terms
left join {{ source('gridclock', 'areas') }} as areas on terms.area = areas.area
asof left join {{ source('gridclock', 'zone_results') }} as market
    on coalesce(areas.bidding_zone, terms.area) = market.zone and terms.time >= market.time
