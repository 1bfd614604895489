with requested as (
    select
        {{ quarter_hour('requests.time') }} as time,
        requests.provider,
        requests.area,
        {{ over_cycles('sum(abs(requests.request_mw))') }} as requested_mwh
    from {{ source('gridclock', 'afrr_requests') }} as requests
    where requests.request_mw != 0
    group by all
),

delivered as (
    select
        {{ quarter_hour('delivery.time') }} as time,
        delivery.provider,
        delivery.area,
        sum(delivery.unmeasured_mwh) as unmeasured_mwh
    from {{ source('gridclock', 'afrr_delivery') }} as delivery
    group by all
)

select
    requested.time,
    requested.provider,
    requested.area,
    round(if(delivered.time is null, requested.requested_mwh, delivered.unmeasured_mwh), 9)
        as unmeasured_mwh
from requested
left join delivered using (time, provider, area)
where delivered.time is null or delivered.unmeasured_mwh > 0
