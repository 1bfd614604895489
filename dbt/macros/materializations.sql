{#- The database is scratch space with one user. There is nothing to back up, swap or grant, and
    leaving those steps out makes each model several times cheaper. -#}

{% macro create_in_place(kind) %}
    {% call statement('main', auto_begin=false) %}
        create or replace {{ kind }} {{ this }} as ({{ compiled_code }}
        )
    {% endcall %}
    {{ return({'relations': [this.incorporate(type=kind)]}) }}
{% endmacro %}

{% materialization table, adapter='duckdb' %}
    {{ return(create_in_place('table')) }}
{% endmaterialization %}

{% materialization view, adapter='duckdb' %}
    {{ return(create_in_place('view')) }}
{% endmaterialization %}
