select
    amounts.time,
    amounts.area,
    coalesce(netting.import_mwh, 0) as import_mwh,
    coalesce(netting.export_mwh, 0) as export_mwh,
    amounts.amount_eur,
    netting.import_price_eur_mwh,
    netting.export_price_eur_mwh,
    netting.price_source,
    round_to(netting.price_eur_mwh, 9) as price_eur_mwh,
    {{ exact('coalesce(netting.adjustment_eur, 0)') }} as adjustment_eur,
    {{ exact('coalesce(netting.first_benefit_eur + netting.adjustment_eur, 0)') }} as benefit_eur,
    if(netting.price_eur_mwh is null, coalesce(netting.import_mwh + netting.export_mwh, 0), 0)
        as unpriced_mwh
from {{ ref('int_tso_amounts') }} as amounts
left join {{ ref('int_netting') }} as netting using (time, area)
where amounts.process = 'netting'
