"""From the records of runs to measures, verdicts and tidy tables."""
