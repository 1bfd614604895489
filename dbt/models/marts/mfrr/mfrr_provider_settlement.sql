select
    time,
    provider,
    round_to(sum(if(direction = 'up', instructed_mwh, 0)), 9) as up_mwh,
    round_to(sum(if(direction = 'down', instructed_mwh, 0)), 9) as down_mwh,
    {{ to_cents('fsum(unrounded_eur)') }} as amount_eur,
    {%- for direction in ['up', 'down'] %}
        {{ mean_price('instructed_mwh', "direction = '" ~ direction ~ "'") }}
            as {{ direction }}_price_eur_mwh,
    {%- endfor %}
    round_to(sum(if(price_eur_mwh is null, instructed_mwh, 0)), 9) as unpriced_mwh
from {{ ref('mfrr_payments') }}
-- The bids of an anonymous list are paid by their own TSOs.
where provider != '(unnamed)'
group by time, provider
