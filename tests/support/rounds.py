"""Small random rounds with any mix of the rules, and their optima by trying every tour."""

import itertools
from typing import NamedTuple

import numpy as np

import teamsim


class Request(NamedTuple):
    """The arguments of `teamsim.pctsp` and `teamsim.orienteering`, as plain data."""

    costs: np.ndarray
    prizes: np.ndarray
    root: int | None
    end: int | str | None
    required: list[int]
    service: np.ndarray
    penalties: np.ndarray | None = None
    min_prize: float | None = None
    max_length: float | None = None

    def instance(self):
        arguments = {key: value for key, value in self._asdict().items() if value is not None}
        return (teamsim.pctsp if self.max_length is None else teamsim.orienteering)(**arguments)

    def length(self, tour):
        """Infinite for a tour that breaks a rule other than the limit or the minimum prize."""
        tour = list(tour)
        if len(set(tour)) < len(tour) or not set(self.required) <= set(tour):
            return np.inf
        if self.root is not None and tour[:1] != [self.root]:
            return np.inf
        if self.end not in (None, "any", self.root) and tour[-1] != self.end:
            return np.inf
        path = tour + tour[:1] if self.end in (None, self.root) else tour
        return sum(self.costs[a, b] for a, b in itertools.pairwise(path) if a != b) + self.service[tour].sum()

    def score(self, tour):
        """What ranks tours, the least first, with the objective in front. None if the tour is not
        feasible."""
        length, prize = self.length(tour), self.prizes[list(tour)].sum()
        if self.max_length is not None:
            return (-prize, length) if length <= self.max_length else None
        is_feasible = length < np.inf and prize >= self.min_prize
        return (length + np.delete(self.penalties, list(tour)).sum(),) if is_feasible else None

    def tours(self):
        others = [vertex for vertex in range(len(self.prizes)) if vertex != self.root]
        start = () if self.root is None else (self.root,)
        for count in range(len(others) + 1):
            yield from (start + rest for rest in itertools.permutations(others, count))

    def ranked_tours(self):
        """The feasible ones with their scores, the best first."""
        scored = ((self.score(tour), tour) for tour in self.tours())
        return sorted((score, tour) for score, tour in scored if score is not None)


def random_request(seed, problem, size=None):
    """Each rule applies about half of the time. Quarters add exactly, and small ranges make ties common."""
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(1, 8))
    unit = 0.25 if rng.random() < 0.3 else 1
    top = int(rng.choice([3, 100]))
    costs = rng.integers(0, top, (size, size)) * float(unit)
    if rng.random() < 0.25:
        costs[rng.random((size, size)) < 0.3] = np.inf
    if rng.random() < 0.6:
        costs = np.triu(costs) + np.triu(costs, 1).T
    end = [None, "any", int(rng.integers(size))][rng.integers(3)]
    is_rooted = problem == "orienteering" or end is not None or rng.random() < 0.5
    request = Request(
        costs=costs,
        prizes=rng.integers(0, rng.choice([2, 10]), size) * unit,
        root=int(rng.integers(size)) if is_rooted else None,
        end=end,
        required=np.flatnonzero(rng.random(size) < rng.choice([0, 0.35])).tolist(),
        service=rng.integers(0, rng.choice([1, top // 2 + 1]), size) * unit,
    )
    if problem == "orienteering":
        return request._replace(max_length=int(rng.integers(0, 1 + top * size // 2)) * unit)
    return request._replace(
        penalties=rng.integers(0, rng.choice([1, top]), size) * unit,
        min_prize=request.prizes.sum() * rng.choice([0, 0.25, 0.5, 1]),
    )
