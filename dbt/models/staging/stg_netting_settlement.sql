{{ config(materialized='table') }}

{{ latest(
    source('gridclock', 'netting_settlement'),
    source('gridclock', 'revised_netting_settlement')
) }}
