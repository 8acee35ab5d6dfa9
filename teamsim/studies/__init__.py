"""Many runs at once: ablations, benchmarks, their statistics and the HTML report.

Imports point one way. Each of these uses only those before it:

1. `design` decides which runs to make, and which to compare.
2. `execution` makes one run, here or on a cluster, and stores its record.
3. `statistics` turns the records into measures, verdicts and tidy tables.
4. `tuning` searches for a better team, and has it judged by those statistics.
5. `report` shows the tables, and draws figures.
6. The modules beside these folders join them: `conduct` carries out a study from its plan to its tables,
   and `hunt` repeats a benchmark to fill a `record_book`.
"""
