"""What a real week has beyond the benchmarks, in either family: closures, limits and relations."""
