"""Great Expectations suites: the gates on inputs, results and mismatches."""
