{#- Every run has a new, private database. There is nothing to back up, swap or grant, and leaving
    those steps out makes each model several times cheaper. -#}

{% macro create_once(kind) %}
    {% call statement('main', auto_begin=false) %}
        create {{ kind }} {{ this }} as ({{ compiled_code }}
        )
    {% endcall %}
    {{ return({'relations': [this.incorporate(type=kind)]}) }}
{% endmacro %}

{% materialization table, adapter='duckdb' %}
    {{ return(create_once('table')) }}
{% endmaterialization %}

{% materialization view, adapter='duckdb' %}
    {{ return(create_once('view')) }}
{% endmaterialization %}
