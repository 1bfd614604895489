{{ config(materialized='table') }}

{{ latest(
    source('gridclock', 'provider_settlement'),
    source('gridclock', 'revised_provider_settlement')
) }}
