with delivery as (
    from {{ source('gridclock', 'afrr_delivery') }}
),

-- The part of an instruction that the meter does not show was offset by power the other way.
instructed as (
    select
        mfrr.time,
        mfrr.provider,
        mfrr.area,
        mfrr.up_mwh,
        mfrr.down_mwh,
        greatest(mfrr.down_mwh - sum(if(delivery.direction = 'down', delivery.measured_mwh, 0)), 0)
        - greatest(mfrr.up_mwh - sum(if(delivery.direction = 'up', delivery.measured_mwh, 0)), 0)
            as offset_up_mwh,
        count(delivery.outside_band_mwh) > 0 as states_band
    from {{ ref('int_provider_instructions') }} as mfrr
    inner join delivery using (time, provider, area)
    group by mfrr.time, mfrr.provider, mfrr.area, mfrr.up_mwh, mfrr.down_mwh
),

by_direction as (
    select
        time,
        provider,
        area,
        states_band,
        unnest(['up', 'down']) as direction,
        unnest([up_mwh, down_mwh]) as mfrr_mwh,
        unnest([offset_up_mwh, -offset_up_mwh]) as offset_mwh
    from instructed
),

volumes as (
    select
        time,
        provider,
        area,
        direction,
        coalesce(delivery.requested_mwh, 0) as requested_mwh,
        coalesce(delivery.measured_mwh, 0) as measured_mwh,
        coalesce(delivery.unmeasured_mwh, 0) as unmeasured_mwh,
        coalesce(mfrr.mfrr_mwh, 0) as mfrr_mwh,
        -- Less than this is the rounding of measured energy.
        if(mfrr.offset_mwh > 1e-8, mfrr.offset_mwh, 0) as offset_mwh,
        if(delivery.time is null and mfrr.states_band, 0, delivery.outside_band_mwh)
            as stated_band_mwh
    from delivery
    full join by_direction as mfrr using (time, provider, area, direction)
    where delivery.time is not null or mfrr.offset_mwh > 1e-8
),

deducted as (
    select
        *,
        greatest(measured_mwh - mfrr_mwh, 0) + offset_mwh as afrr_mwh
    from volumes
)

select
    deducted.*,
    {{ quarter_hour('deducted.time') }} as quarter_hour,
    least(deducted.afrr_mwh, deducted.requested_mwh) as settled_mwh,
    round_to(greatest(deducted.afrr_mwh - deducted.requested_mwh, 0), 12) as excess_mwh,
    coalesce(deducted.stated_band_mwh, round_to(greatest(
        abs(deducted.afrr_mwh - deducted.requested_mwh) - greatest(
            settings.control_band_pct / 100 * deducted.requested_mwh,
            settings.control_band_floor_mw / 60
        ),
        0
    ), 12)) as outside_band_mwh
from deducted
cross join {{ ref('stg_settings') }} as settings
where deducted.time >= settings.period_start
