"""Many runs at once: ablations, benchmarks, their statistics and the HTML report."""
