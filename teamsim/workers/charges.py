"""What a job is charged, in steps of about a nanosecond. `benchmarks/work.py` measures how true that is.

The clock never enters here, or a run would not repeat.
"""

from teamsim.core.heuristic import STEPS_PER_SECOND

STEPS_PER_JOB = 100_000
"""Taking the inputs, sending the job and its report, and committing."""
STEPS_PER_CALL = 15_000
STEPS_PER_SOLUTION = 15_000
STEPS_PER_NUMBER = 10
"""Copying, evaluating and hashing what a call returns."""


def charge_for_call(counted: int, solution_sizes: list[int], budget: int, price: float | None) -> int:
    """`counted` is the heuristic's own count of its steps."""
    if price is not None:
        return max(1, round(price * STEPS_PER_SECOND))
    if counted <= 0:
        return max(1, budget - STEPS_PER_JOB)  # With the job's own charge, that makes its budget.
    handling = sum(STEPS_PER_SOLUTION + STEPS_PER_NUMBER * size for size in solution_sizes)
    return counted + STEPS_PER_CALL + handling
