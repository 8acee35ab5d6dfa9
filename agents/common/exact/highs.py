"""Making and running HiGHS solvers. highspy is imported only when one is first needed."""

from typing import Any

import numpy as np

from teamsim.kit import Array, loading

LARGEST_LIMIT = 2**30
"""For iterations and nodes, which HiGHS counts in 32 bits."""
DEVEX = 1
"""A value of the option `simplex_dual_edge_weight_strategy`."""
CHOOSE_SIMPLEX = 0
"""A value of `simplex_strategy`."""
FEASIBLE = 2
"""A value of `primal_solution_status`."""

_BASIS_STATUSES = 5


def new_solver() -> Any:
    with loading():
        import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    return solver


def run(solver: Any) -> None:
    """HiGHS keeps one pool of threads for all its solvers, and refuses to run one that wants another number.
    So the pool is dropped before, in case the caller's program made it, and after, for that program."""
    solver.resetGlobalScheduler(True)
    try:
        status = solver.run()
    finally:
        solver.resetGlobalScheduler(True)
    if status.name == "kError" and solver.getModelStatus().name == "kNotset":
        raise RuntimeError("HiGHS refused to run")


def status_codes(statuses: list[Any]) -> Array:
    return np.array([status.value for status in statuses], np.int8)


def basis_from_codes(columns: Array, rows: Array) -> Any:
    import highspy

    statuses = [highspy.HighsBasisStatus(code) for code in range(_BASIS_STATUSES)]
    basis = highspy.HighsBasis()
    basis.col_status = [statuses[code] for code in columns.tolist()]
    basis.row_status = [statuses[code] for code in rows.tolist()]
    return basis
