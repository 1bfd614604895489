{{ config(materialized='table') }}

{{ latest(
    source('gridclock', 'tso_settlement'),
    source('gridclock', 'revised_tso_settlement')
) }}
