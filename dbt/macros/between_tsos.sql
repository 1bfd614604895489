{#- Claims (time, process, area, item, unrounded_eur) as whole cents that sum to zero for each
    time and process, by largest remainder. What the claims lack goes to the platform's account. -#}
{% macro zero_sum_cents(claims) -%}
    with claims as (
        from {{ claims }}
    ),

    -- Less than a cent is noise in the inputs, which the rounding below absorbs.
    counter_entries as (
        select
            claims.time,
            claims.process,
            settings.settlement_platform_account as area,
            'energy' as item,
            {{ exact('-sum(claims.unrounded_eur)') }} as unrounded_eur
        from claims
        cross join {{ ref('stg_settings') }} as settings
        group by claims.time, claims.process, settings.settlement_platform_account
        having abs(sum(claims.unrounded_eur)) >= 0.01
    ),

    entries as (
        from claims
        union all
        from counter_entries
    ),

    floored as (
        select
            *,
            cast(floor(unrounded_eur * 100) as bigint) as cents
        from entries
    )

    select
        time,
        process,
        area,
        item,
        unrounded_eur,
        cast(0.01 * (cents + if(
            row_number() over (together order by unrounded_eur * 100 - cents desc, area asc, item asc)
            <= -sum(cents) over together,
            1,
            0
        )) as decimal(18, 2)) as amount_eur
    from floored
    window together as (partition by time, process)
{%- endmacro %}

{#- The exporter's share of a border's congestion income, for each time, from_area and to_area of
    some flows. -#}
{% macro exporter_shares(flows) -%}
    with keys_each_way as (
        select
            coalesce(time, '-infinity') as since,
            unnest([from_area, to_area]) as from_area,
            unnest([to_area, from_area]) as to_area,
            unnest([share, 1 - share]) as share
        from {{ source('gridclock', 'sharing_keys') }}
    )

    select
        flows.time,
        flows.from_area,
        flows.to_area,
        arg_max(border_keys.share, border_keys.since) as share
    from {{ flows }} as flows
    inner join keys_each_way as border_keys using (from_area, to_area)
    where border_keys.since <= flows.time
    group by all
{%- endmacro %}
