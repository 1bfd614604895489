with limits as (
    select
        stated.*,
        lag(stated.limit_mw) over border as previous_limit_mw,
        row_number() over border = 1 as is_first
    from {{ source('gridclock', 'afrr_limits') }} as stated
    asof join {{ ref('int_days') }} as days on stated.time >= days.day_start
    window border as (
        partition by days.day_start, stated.from_area, stated.to_area order by stated.time
    )
)

select
    time,
    from_area,
    to_area,
    case
        when is_first then 'opening'
        when previous_limit_mw is null or limit_mw < previous_limit_mw then 'reduction'
        else 'increase'
    end as kind,
    limit_mw,
    previous_limit_mw,
    set_by as submitted_by
from limits
where is_first or limit_mw is distinct from previous_limit_mw
