import numpy as np
import pytest
import toy
from toy import AGENTS, ROWS, by_name

from teamsim.core import credit
from teamsim.core.credit import Gains, Improvement, Ledger
from teamsim.core.heuristic import Bound


def ledger_after(*gains):
    """Each gain is (agent, objective, work), made from nothing."""
    ledger = Ledger.of(["a", "b", "c"])
    for agent, objective, work in gains:
        ledger.record(Improvement(0, work, 0, objective, agent), ledger.trail(agent, []))
    return ledger


def overall(ledger):
    return [each.overall for each in ledger.credits(4).values()]


def test_each_halving_of_the_distance_to_the_present_best_counts_the_same():
    # With the floor of 1 the distances are 64, 8, 4 and 1: three halvings, then one, then two.
    ledger = ledger_after(("c", 1063, 0), ("a", 1007, 1), ("b", 1003, 2), ("c", 1000, 3))
    assert overall(ledger) == pytest.approx([3 / 6, 1 / 6, 2 / 6])
    assert ledger.history[1].credit == (1, 0, 0)


@pytest.mark.parametrize("best", [0, -1000, 1e-9])
def test_credit_sums_to_one_whatever_the_sign_and_size_of_the_best(best):
    shares = overall(ledger_after(("a", 9, 0), ("b", 4, 1), ("c", best, 2)))
    assert (shares[0], sum(shares)) == (0, pytest.approx(1))
    assert 0 < shares[1] < shares[2]


def test_a_gain_is_split_along_the_trail_and_paid_once():
    ledger = Ledger.of(["a", "b", "c"])
    first = ledger.trail("a", [])
    ledger.record(Improvement(1, 0, 0, 1003, "a"), first)
    assert overall(ledger) == [1, 0, 0]
    child = ledger.trail("c", [ledger.trail("b", [first])])
    ledger.record(Improvement(2, 0, 0, 1001, "c"), child)
    ledger.record(Improvement(3, 0, 0, 1000, "a"), ledger.trail("a", [child]))
    # One halving is split 0.75 to 1 between b and c, and a makes the other alone.
    assert overall(ledger) == pytest.approx([1 / 2, 3 / 14, 4 / 14])


def test_recent_credit_goes_to_who_gains_now():
    credits = ledger_after(("c", 1003, 0), ("a", 1001, 1), ("b", 1000, 2)).credits(4)
    assert [each.overall for each in credits.values()] == pytest.approx([1 / 2, 1 / 2, 0])
    assert [each.recent for each in credits.values()] == pytest.approx([1 / 17, 16 / 17, 0])
    assert [each.early for each in credits.values()] == pytest.approx([1 / 2, 0, 0])


def test_the_books_stay_bounded_and_nearly_as_exact_as_unbounded_ones():
    rng = np.random.default_rng(0)
    values = 1000 + 10_000 * 0.999 ** np.arange(6000)
    authors = np.where(rng.random(6000) < np.linspace(0, 1, 6000), 1, 0)
    ledger = ledger_after(*(("ab"[author], value, 0) for author, value in zip(authors, values, strict=True)))
    exact = Gains(values, np.zeros(6000), np.eye(3)[authors])
    assert overall(ledger) == pytest.approx(exact.shares(), abs=0.005)
    assert len(ledger.gains.values) <= credit.MOST_GAINS
    assert len(ledger.history) <= credit.MOST_IMPROVEMENTS
    assert (ledger.history[0].objective, ledger.history[-1].objective) == (values[0], values[-1])


def test_the_bound_has_credit_of_its_own_and_the_work_has_shares():
    team = toy.team(AGENTS | {"weak": ROWS | {"function": "idle"}, "strong": ROWS | {"function": "idle"}})
    team.heuristics["weak"] = toy.heuristic()(lambda *arguments: Bound(-1003))
    team.heuristics["strong"] = toy.heuristic()(lambda *arguments: Bound(-1000))
    result = toy.run(team, iterations=200)
    assert {each.name: each.bound_credit for each in result.agents if each.bound_credit} == {"strong": 1}
    assert by_name(result)["strong"].credit == 0
    assert [each.work_share for each in result.agents] == pytest.approx(
        [each.work / result.work for each in result.agents]
    )
    assert sum(each.recent_credit for each in result.agents) == pytest.approx(1)


def test_the_first_bound_is_a_gain_over_the_trivial_one():
    ledger = Ledger.of(["a", "b"])
    ledger.record_bound("b", 0, 1, trivial_bound=0)
    assert [each.bound for each in ledger.credits(4).values()] == [0, 0]
    ledger.record_bound("a", 969, 2, trivial_bound=0)
    ledger.record_bound("b", 1000, 3, trivial_bound=0)
    # The distances are 1001, 32 and 1: about five halvings each.
    assert [each.bound for each in ledger.credits(4).values()] == pytest.approx([0.5, 0.5], abs=0.01)
