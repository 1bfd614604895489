select * from {{ source('gridclock', 'settings') }}  -- noqa: AM04
