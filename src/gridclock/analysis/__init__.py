"""Questions put to the record: the report, explanations, what-ifs and market studies."""
