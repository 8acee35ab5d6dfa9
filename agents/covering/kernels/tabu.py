"""Reactive tabu search (Battiti and Tecchiolli, 1994) for a cheap cover, under costs of any sign.

A move adds or drops one set. Each bare element is charged a penalty, which rises while there are any and
falls while there are none, so the search swings across the border of feasibility.
"""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, below, exhausted, inline, inner, kernel, spend, uniform

from ...common.hmgc.columns import Columns, offer
from .cover import NONE, Cover, sets_of
from .selection import BARE, CLOCK, COST, SIZE, Selection, add, drop, is_preferred, some_members, store

_TENURE, _PENALTY, _CYCLE, _ADAPTED, _CHAOS, _ESCAPING = range(6)
_HASH, _SEEN, _REPEATS = range(3)
_SLOTS = 4096
_OFTEN = 3
"""A state seen more times than this is a sign of a trap, and more signs than this start an escape."""
_RISE, _FALL = 1.002, 0.9
_BARE_SAMPLE = 12


class Reaction(NamedTuple):
    """All that the search has learnt."""

    gauges: Array
    visits: Array

    @classmethod
    def fresh(cls, cover: Cover) -> "Reaction":
        penalty = float(cover.costs.mean()) if len(cover.costs) else 1.0
        return cls(np.array([1, penalty, 10, 0, 0, 0], float), np.zeros((_SLOTS, 3), np.int64))


@kernel
def search(
    cover: Cover,
    costs: Array,
    selection: Selection,
    reaction: Reaction,
    columns: Columns,
    stream: Array,
    budget: Budget,
) -> tuple[Array, Array]:
    """The cheapest covers passed, under `costs` and under the cover's own. Both are empty if none was."""
    totals, gauges = selection.totals, reaction.gauges
    priced, best = np.empty(len(costs), np.int32), np.empty(len(costs), np.int32)
    priced_size, best_size, least_price, least_cost = 0, 0, np.inf, np.inf
    price, key = 0.0, 0
    for each in selection.members[: totals[SIZE]]:
        price, key = price + costs[each], key ^ _code(each)
    while True:
        if totals[BARE] == 0:
            offer(columns, selection.members[: totals[SIZE]], budget)
            if price < least_price - 1e-9:
                priced_size, least_price = store(selection, priced, budget), price
            if totals[COST] < least_cost:
                best_size, least_cost = store(selection, best, budget), totals[COST]
        if exhausted(budget) or not len(selection.bare):
            return priced[:priced_size], best[:best_size]
        totals[CLOCK] += 1
        gauges[_PENALTY] = min(1e9, max(1e-3, gauges[_PENALTY] * (_RISE if totals[BARE] else _FALL)))
        _react(reaction, key, totals[CLOCK], totals[SIZE], stream)
        flip = _move(cover, costs, selection, gauges, stream, budget)
        if selection.places[flip] == NONE:
            add(cover, selection, flip, budget)
            price += costs[flip]
        else:
            drop(cover, selection, flip, budget)
            price -= costs[flip]
        key ^= _code(flip)


@inline
def _code(chosen: int) -> int:
    """A set's part in the hash of a state. Two rounds of mixing keep sets apart in 62 bits."""
    low = (int(chosen) + 1) * 1_103_515_245 % 2_147_483_647
    return low * (low + 12_345) % 2_147_483_629 * 2**31 + low * low % 2_147_483_587


@inner
def _react(reaction: Reaction, key: int, now: int, size: int, stream: Array) -> None:
    """Lengthen the tenure when a state comes again, shorten it when none has for a while, and escape a
    trap."""
    gauges, visit = reaction.gauges, reaction.visits[key % _SLOTS]
    if visit[_HASH] != key:
        visit[_HASH], visit[_REPEATS] = key, 0
        if now - gauges[_ADAPTED] > gauges[_CYCLE]:
            gauges[_TENURE], gauges[_ADAPTED] = max(1.0, 0.9 * gauges[_TENURE]), now
    else:
        visit[_REPEATS] += 1
        gauges[_CYCLE] = 0.9 * gauges[_CYCLE] + 0.1 * (now - visit[_SEEN])
        gauges[_TENURE], gauges[_ADAPTED] = min(size + 5.0, 1.1 * gauges[_TENURE] + 1), now
        gauges[_CHAOS] += visit[_REPEATS] > _OFTEN
    visit[_SEEN] = now
    if gauges[_CHAOS] > _OFTEN:
        gauges[_CHAOS], gauges[_ESCAPING] = 0, 1 + int(min(size, gauges[_CYCLE]) * (1 + uniform(stream)) / 2)


@inner
def _move(
    cover: Cover, costs: Array, selection: Selection, gauges: Array, stream: Array, budget: Budget
) -> int:
    """The best flip that is not tabu, among some members and the sets of some bare elements; or a random
    one."""
    totals, penalty = selection.totals, gauges[_PENALTY]
    best, least, recent = NONE, np.inf, totals[CLOCK] - int(gauges[_TENURE])
    first, end = some_members(selection, stream)
    for each in selection.members[first:end]:
        change = penalty * selection.scores[each] - costs[each]
        if change <= least and is_preferred(selection, each, best, change < least, recent):
            best, least = each, change
    spend(budget, 100 + 2 * (end - first))
    offset = below(stream, totals[BARE])
    for place in range(min(_BARE_SAMPLE, totals[BARE])):
        first, end = sets_of(cover, selection.bare[(offset + place) % totals[BARE]], budget)
        for each in cover.sets[first:end]:
            change = costs[each] - penalty * selection.scores[each]
            if change <= least and is_preferred(selection, each, best, change < least, recent):
                best, least = each, change
        spend(budget, 15 + 2 * (end - first))
    if gauges[_ESCAPING] or best == NONE:
        gauges[_ESCAPING] = max(0, gauges[_ESCAPING] - 1)
        return selection.members[below(stream, totals[SIZE])] if totals[SIZE] else below(stream, len(costs))
    return best
