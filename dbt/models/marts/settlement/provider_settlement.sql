with by_area as (
    select
        {{ quarter_hour('minutes.time') }} as time,
        minutes.provider,
        minutes.area,
        sum(if(minutes.direction = 'up', minutes.settled_mwh, 0)) as up_mwh,
        sum(if(minutes.direction = 'down', minutes.settled_mwh, 0)) as down_mwh,
        fsum(minutes.unrounded_eur) as unrounded_eur,
        fsum(if(minutes.direction = 'up', minutes.unrounded_eur, 0)) as up_eur,
        sum(if(minutes.unpaid_reason = 'not_delivered', minutes.unpaid_mwh, 0)) as undelivered_mwh,
        fsum(if(minutes.direction = 'up', 1, -1) * minutes.excess_mwh) as imbalance_mwh,
        fsum(minutes.outside_band_mwh) as outside_band_mwh,
        sum(if(minutes.price_eur_mwh is null, minutes.settled_mwh, 0)) as unpriced_mwh
    from {{ ref('provider_minutes') }} as minutes
    group by all
),

quarter_hours as (
    select
        by_area.time,
        by_area.provider,
        {%- for name in ['up', 'down', 'imbalance', 'outside_band', 'unpriced', 'undelivered'] %}
            round_to(sum(by_area.{{ name }}_mwh), 9) as {{ name }}_mwh,
        {%- endfor %}
        fsum(by_area.unrounded_eur) as unrounded_eur,
        fsum(by_area.up_eur) as up_eur,
        fsum(by_area.imbalance_mwh * prices.price_eur_mwh) as imbalance_eur
    from by_area
    left join {{ source('gridclock', 'imbalance_prices') }} as prices using (time, area)
    group by by_area.time, by_area.provider
)

select
    coalesce(totals.time, waivers.time) as time,
    coalesce(totals.provider, waivers.provider) as provider,
    coalesce(totals.up_mwh, 0) as up_mwh,
    coalesce(totals.down_mwh, 0) as down_mwh,
    {{ to_cents('coalesce(totals.unrounded_eur, 0)') }} as amount_eur,
    coalesce(totals.imbalance_mwh, 0) as imbalance_mwh,
    {{ to_cents('totals.imbalance_eur') }} as imbalance_eur,
    coalesce(totals.outside_band_mwh, 0) as outside_band_mwh,
    if(
        waivers.time is null,
        {{ to_cents('-totals.outside_band_mwh * settings.settlement_band_charge_eur_mwh') }},
        {{ to_cents('0') }}
    ) as band_charge_eur,
    waivers.time is not null as waived,
    coalesce(totals.unpriced_mwh, 0) as unpriced_mwh,
    round_to(totals.up_eur / nullif(totals.up_mwh, 0), 4) as up_price_eur_mwh,
    round_to((totals.up_eur - totals.unrounded_eur) / nullif(totals.down_mwh, 0), 4)
        as down_price_eur_mwh,
    round_to(totals.imbalance_eur / nullif(totals.imbalance_mwh, 0), 4) as imbalance_price_eur_mwh,
    totals.undelivered_mwh
from quarter_hours as totals
full join {{ ref('int_waivers') }} as waivers
    on totals.time = waivers.time and totals.provider = waivers.provider
cross join {{ ref('stg_settings') }} as settings
