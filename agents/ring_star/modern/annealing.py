"""The three local searches, which anneal over different mixes of the same moves.

Overloaded hubs are allowed, at a price that rises while no design is feasible and falls while one is.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from teamsim.kit import (
    HUGE,
    Array,
    Budget,
    Solution,
    as_solution,
    exhausted,
    heuristic,
    inline,
    inner,
    kernel,
    random_stream,
    spend,
    uniform,
)
from teamsim.problems.ring_star.model import RingModel, evaluate_design, joined

from ...pctsp.kernels.cycle import size
from ..kernels.design import CHANGES, OVERLOAD, VALUE, Design, new_design, score, solution_of, undo
from ..kernels.moves import (
    ejection_chain,
    exchange_hub,
    open_or_close,
    repack_two,
    rework_ring,
    ruin_and_rebuild,
    shift_or_swap,
)
from .shorten_ring import shortened

_COLDEST = 0.01
"""The last temperature, over the mean cost of a vertex."""
_STEPS_PER_HUB = 10_000
_FIRST_PRICE, _LAST_PRICE = 4, 100
"""The ceiling on the price of overload during a round, over the mean cost of a unit of weight."""
_PRICE_STEP = 1.03
_ROUNDS_PER_DOUBLING = 10


class Mix(NamedTuple):
    """The odds of each kind of move."""

    leaves: float = 0.0
    chains: float = 0.0
    ring: float = 0.0
    exchanges: float = 0.0
    openings: float = 0.0
    ruins: float = 0.0
    repackings: float = 0.0


def is_capacitated(instance: Any) -> bool:
    """Otherwise each leaf simply belongs to its nearest hub."""
    return instance.model.is_capacitated


@heuristic(applies=is_capacitated)
def move_leaves(
    model: RingModel,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    heat: float = 0.1,
    effort: float = 0.2,
) -> Solution | None:
    """Move and swap leaves, with ejection chains and the repacking of pairs of stars. The hubs stay."""
    mix = Mix(leaves=10, chains=1, repackings=5)
    return _anneal_in_slices(model, inputs[0], rng, budget, state, mix, heat, effort)


@heuristic()
def change_hubs(
    model: RingModel,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    heat: float = 2.0,
    effort: float = 3.0,
) -> Solution | None:
    """Open, close and exchange hubs, while the leaves and the ring adjust."""
    mix = Mix(leaves=20, chains=0.3, ring=6, exchanges=5, openings=3, ruins=1.5, repackings=12)
    mix = mix if model.is_capacitated else Mix(leaves=1, ring=3, openings=3)
    return _anneal_in_slices(model, inputs[0], rng, budget, state, mix, heat, effort)


@heuristic()
def reinsert_stars(
    model: RingModel,
    inputs: tuple[Solution, ...],
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    heat: float = 0.5,
    effort: float = 1.5,
) -> Solution | None:
    """Remove a few neighbouring stars and insert their vertices again, while the rest adjusts."""
    mix = Mix(leaves=15, ring=5, exchanges=3, openings=2, ruins=3, repackings=10)
    mix = mix if model.is_capacitated else Mix(leaves=3, ring=2, ruins=1)
    return _anneal_in_slices(model, inputs[0], rng, budget, state, mix, heat, effort)


def _anneal_in_slices(
    model: RingModel,
    start: Solution,
    rng: np.random.Generator,
    budget: Budget,
    state: dict[str, Any],
    mix: Mix,
    heat: float,
    effort: float,
) -> Solution | None:
    """Begin or go on annealing `start`, and return a solution whenever it beats those returned before.

    Each round starts at a random temperature of at most `heat` times the mean cost of a vertex. The first
    takes `effort` seconds of work for each thousand vertices, and later ones get longer. With no packing to
    find, hotter rounds of a thirtieth of that length do best.
    """
    if not model.is_capacitated:
        heat, effort = heat + 1, effort / 30
    count = len(model.weights)
    if not state.get("continues"):
        value, rounds = evaluate_design(model, start)[1], state.get("rounds", 0)
        jobs = 2 + int(effort * 1e6 * count * (1 + rounds / _ROUNDS_PER_DOUBLING) / budget.steps)
        unit, ratio = _COLDEST * max(1, value) / count, max(1.0, heat / _COLDEST) ** rng.uniform(0.7, 1)
        price = max(1, value) / max(1, int(model.weights.sum()))
        state.update(design=start, value=value, rounds=rounds + 1, job=0, jobs=jobs, unit=unit, ratio=ratio)
        state.update(price=price, fair_price=price)
    design, job = new_design(model, *np.split(state["design"], [count])), state["job"]
    progress = (job + 1) / state["jobs"]
    most = _FIRST_PRICE * (_LAST_PRICE / _FIRST_PRICE) ** progress**4
    prices = (0.02 * state["fair_price"], most * state["fair_price"])
    design.price[0] = min(max(state["price"], prices[0]), prices[1])
    first, last = (state["unit"] * state["ratio"] ** (1 - (job + end) / state["jobs"]) for end in (0, 1))
    last = last if progress < 1 else -0.3 * first  # The end of the round accepts only gains.
    best, value = _anneal(
        model,
        design,
        np.cumsum(mix, dtype=float) / sum(mix),
        (first, last),
        prices,
        state["value"],
        random_stream(rng),
        budget,
    )
    state.update(
        design=solution_of(design), price=design.price[0], job=job + 1, continues=job + 1 < state["jobs"]
    )
    if not state["continues"] and not design.totals[OVERLOAD]:
        # The moves here leave the ring a little long, which could hide a better choice of hubs.
        ring = shortened(model, state["design"][count:], _STEPS_PER_HUB, rng, Budget(HUGE, budget.spent))
        if ring is not None:
            polished, polished_value = evaluate_design(model, as_solution(joined(design.hub_of, ring)))
            best, value = (polished, polished_value) if polished_value < value else (best, value)
    state["value"] = value
    return best if len(best) else None


@kernel
def _anneal(
    model: RingModel,
    design: Design,
    odds: Array,
    heats: tuple[float, float],
    prices: tuple[float, float],
    to_beat: int,
    stream: Array,
    budget: Budget,
) -> tuple[Solution, int]:
    count, totals = len(design.load), design.totals
    best, best_size, loose = np.empty(2 * count, np.int32), 0, np.empty(count, np.int32)
    least_price, most_price = prices
    while not exhausted(budget):
        heat = max(0.0, heats[0] + (heats[1] - heats[0]) * budget.spent[0] / budget.steps)
        was_feasible = False
        for _ in range(20 * min(count, 200)):
            before, allowance = score(design), -heat * math.log(1 - uniform(stream))
            totals[CHANGES] = 0
            _make_move(model, design, odds, allowance, loose, stream, budget)
            spend(budget, 45 + 50 * totals[CHANGES])
            if score(design) > before + allowance:
                undo(model, design)
            elif totals[OVERLOAD] == 0:
                was_feasible = True
                if totals[VALUE] < to_beat:
                    best_size, to_beat = _copy_out(design, best), totals[VALUE]
                    spend(budget, 2 * count)
            if exhausted(budget):
                break
        design.price[0] = min(
            most_price, max(least_price, design.price[0] * _PRICE_STEP ** (1 - 2 * was_feasible))
        )
    return best[:best_size], to_beat


@inline
def _make_move(
    model: RingModel,
    design: Design,
    odds: Array,
    allowance: float,
    loose: Array,
    stream: Array,
    budget: Budget,
) -> None:
    draw = uniform(stream)
    if draw < odds[0]:
        shift_or_swap(model, design, allowance * model.is_capacitated, stream)
    elif draw < odds[1]:
        ejection_chain(model, design, stream, budget)
    elif draw < odds[2]:
        rework_ring(model, design, allowance, stream, budget)
    elif draw < odds[3]:
        exchange_hub(model, design, stream, budget)
    elif draw < odds[4]:
        open_or_close(model, design, stream, budget)
    elif draw < odds[5]:
        ruin_and_rebuild(model, design, loose, stream, budget)
    else:
        repack_two(model, design, allowance, loose, stream, budget)


@inner
def _copy_out(design: Design, solution: Array) -> int:
    count, hub = len(design.load), design.ring.members[0]
    for vertex in range(count):
        solution[vertex] = design.hub_of[vertex]
    for place in range(size(design.ring)):
        solution[count + place], hub = hub, design.ring.after[hub]
    return count + size(design.ring)
