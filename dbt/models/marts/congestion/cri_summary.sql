with periods as (
    {%- for period in ['month', 'quarter', 'year'] %}
        select
            period_start,
            period_end,
            '{{ period }}' as period,
            {{ local_start(period, 'period_start', 'time_zone') }} as since
        from {{ ref('stg_settings') }}
        {{ 'union all' if not loop.last }}
    {%- endfor %}
),

covered as (
    select
        days.* exclude (time),
        periods.period_start as time,
        periods.period
    from periods
    inner join {{ source('gridclock', 'cri_statistics') }} as days
        on periods.since <= days.time and periods.period_end > days.time
)

select
    time,
    period,
    cri_zone,
    direction,
    {{ cri_figures('mean_cap_mw * medium_hours') }}
from covered
group by time, period, cri_zone, direction
