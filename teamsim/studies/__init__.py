"""Many runs at once: ablations, benchmarks, their statistics and the HTML report.

Imports point one way. Each of these uses only those before it:

1. `design` decides which runs to make, and which to compare.
2. `execution` makes one run, here or on a cluster, and stores its record.
3. `statistics` turns the records into measures, verdicts and tidy tables.
4. `report` shows those tables, and draws figures.
5. The modules beside these folders join them: `conduct` carries out a study from its plan to its tables.
"""
