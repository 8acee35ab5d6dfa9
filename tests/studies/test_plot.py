import numpy as np
import pytest

import teamsim


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("solution", "the instance has no coordinates; this run's plots are: convergence, credit"),
        ("histogram", "this problem has no histogram"),
        ("effects", "effects come from ablate"),
    ],
)
def test_a_plot_that_a_run_does_not_have_is_refused_with_the_reason(kind, cause):
    result = teamsim.solve(teamsim.pctsp(costs=np.ones((4, 4))), team="classic", iterations=1, workers=0)
    with pytest.raises(teamsim.InputError, match=cause):
        teamsim.plot(result, kind)
