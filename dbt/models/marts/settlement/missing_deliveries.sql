with requested as (
    select
        {{ whole_minute('requests.time') }} as time,
        requests.provider,
        requests.area,
        {{ over_cycles('sum(abs(requests.request_mw))') }} as requested_mwh
    from {{ source('gridclock', 'afrr_requests') }} as requests
    where requests.request_mw != 0
    group by all
),

delivered as (
    select
        time,
        provider,
        area,
        sum(unmeasured_mwh) as unmeasured_mwh
    from {{ source('gridclock', 'afrr_delivery') }}
    group by time, provider, area
)

select
    {{ quarter_hour('requested.time') }} as time,
    requested.provider,
    requested.area,
    round_to(sum(if(delivered.time is null, requested.requested_mwh, delivered.unmeasured_mwh)), 9)
        as unmeasured_mwh
from requested
left join delivered using (time, provider, area)
where (delivered.time is null and requested.requested_mwh > 1e-9) or delivered.unmeasured_mwh > 0
group by all
