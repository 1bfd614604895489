select
    time,
    cri_zone,
    direction,
    {%- for level in ['low', 'medium', 'high'] %}
        if(level = '{{ level }}', hours, 0) as {{ level }}_hours,
    {%- endfor %}
    if(level = 'medium', hours * cap_mw, 0) as cap_mwh,
    0 as filtered_bids,
    0 as filtered_mfrr_mwh,
    0 as filtered_afrr_mwh
from {{ ref('stg_cri') }}
union all
select
    time,
    cri_zone,
    direction,
    0 as low_hours,
    0 as medium_hours,
    0 as high_hours,
    0 as cap_mwh,
    1 as filtered_bids,
    if(product = 'mfrr', volume_mwh, 0) as filtered_mfrr_mwh,
    if(product = 'afrr', volume_mwh, 0) as filtered_afrr_mwh
from {{ ref('stg_filtered_bids') }}
