{% test sums_to_zero(model, amount, per) %}

    select
        {{ per | join(', ') }},
        sum({{ amount }}) as total
    from {{ model }}
    group by all
    having sum({{ amount }}) != 0

{% endtest %}
