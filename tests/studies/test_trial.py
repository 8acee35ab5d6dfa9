from types import SimpleNamespace

import pytest

from teamsim.studies.execution.performing import MOST_CURVE_POINTS, thinned_curve


@pytest.mark.parametrize("length", [1, 2, MOST_CURVE_POINTS - 1, MOST_CURVE_POINTS, 5000])
def test_a_curve_keeps_its_first_and_last_improvements_however_it_is_thinned(length):
    history = [SimpleNamespace(iteration=i, work=i, seconds=i, objective=-i) for i in range(length)]
    iterations = [point.iterations for point in thinned_curve(history)]
    assert (iterations[0], iterations[-1]) == (0, length - 1)
    assert min(length, MOST_CURVE_POINTS / 2) <= len(iterations) <= MOST_CURVE_POINTS + 1
