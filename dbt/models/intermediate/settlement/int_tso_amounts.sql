{{ zero_sum_cents(ref('int_tso_claims')) }}
