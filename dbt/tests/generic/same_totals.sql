{#- A column adds up to the same total as a column of another model, for each value of `per`. -#}
{% test same_totals(model, amount, other, other_amount, per, within=0) %}

    select
        {{ per | join(', ') }},
        sum(amount) as gap
    from (
        select {{ per | join(', ') }}, {{ amount }} as amount from {{ model }}
        union all
        select {{ per | join(', ') }}, -({{ other_amount }}) from {{ other }}
    )
    group by all
    having abs(sum(amount)) > {{ within }}

{% endtest %}
