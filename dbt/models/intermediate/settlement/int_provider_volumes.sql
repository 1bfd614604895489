with delivery as (
    select
        *,
        {{ quarter_hour('time') }} as quarter_hour,
        greatest(measured_mwh - requested_mwh, 0) as surplus_mwh
    from {{ source('gridclock', 'afrr_delivery') }}
),

instructions as (
    select
        {{ quarter_hour('mfrr.time') }} as quarter_hour,
        mfrr.provider,
        mfrr.direction,
        sum(mfrr.mw) / 60 as minute_mwh
    from {{ source('gridclock', 'mfrr_activations') }} as mfrr
    cross join {{ ref('stg_settings') }} as settings
    where settings.settlement_deduct_mfrr
    group by all
),

instructed_minutes as (
    select
        delivery.time,
        delivery.provider,
        delivery.direction,
        any_value(instructions.minute_mwh) as minute_mwh,
        sum(delivery.surplus_mwh) as surplus_mwh,
        sum(delivery.measured_mwh - delivery.surplus_mwh) as within_request_mwh,
        count(*) as areas
    from delivery
    inner join instructions using (quarter_hour, provider, direction)
    group by all
),

-- An instruction names no area. It is taken first from where a provider gave more than the aFRR
-- request, and then from the rest of its energy.
deducted as (
    select
        delivery.*,
        coalesce(
            least(instructed.minute_mwh, instructed.surplus_mwh)
            * coalesce(delivery.surplus_mwh / nullif(instructed.surplus_mwh, 0), 0)
            + greatest(instructed.minute_mwh - instructed.surplus_mwh, 0) * coalesce(
                (delivery.measured_mwh - delivery.surplus_mwh)
                / nullif(instructed.within_request_mwh, 0),
                1 / instructed.areas
            ),
            0
        ) as mfrr_mwh,
        greatest(delivery.measured_mwh - mfrr_mwh, 0) as afrr_mwh  -- noqa: RF02
    from delivery
    left join instructed_minutes as instructed using (time, provider, direction)
)

select
    deducted.time,
    deducted.quarter_hour,
    deducted.provider,
    deducted.area,
    deducted.direction,
    deducted.requested_mwh,
    deducted.measured_mwh,
    deducted.mfrr_mwh,
    least(deducted.afrr_mwh, deducted.requested_mwh) as settled_mwh,
    round(greatest(deducted.afrr_mwh - deducted.requested_mwh, 0), 12) as excess_mwh,
    coalesce(deducted.outside_band_mwh, round(greatest(
        abs(deducted.afrr_mwh - deducted.requested_mwh) - greatest(
            settings.control_band_pct / 100 * deducted.requested_mwh,
            settings.control_band_floor_mw / 60
        ),
        0
    ), 12)) as outside_band_mwh
from deducted
cross join {{ ref('stg_settings') }} as settings
