from {{ ref('stg_available_bids') }}
where product = 'afrr'
