"""Small covering instances, and slow, obvious ways to check and solve them."""

import itertools

import numpy as np
from scipy.optimize import LinearConstraint, milp

from teamsim.loading.instances import read_instance
from teamsim.problems.covering.field import finite_field
from teamsim.problems.covering.instance import Covering
from teamsim.problems.covering.reader import simple_edges

SMALL_CODES = [
    "code:q=2,n=1,r=1",
    "code:q=3,n=2,r=0",
    "code:q=2,n=5,r=1",
    "code:q=3,n=3,r=1",
    "code:q=2,n=6,r=2",
    "code:q=4,n=3,r=2",
    "code:q=3/2/4/2,r=1",
    "code:q=2/3/2/3,r=2",
    "code:q=6/6,r=5",
    "short-code:q=3,n=4,r=1",
    "short-code:q=4,n=3,r=1",
    "short-code:q=2,n=5,r=2",
    "short-code:q=3,n=2,r=2",
    "short-code:q=5,n=2,r=0",
]


def random_graph(seed, size=None):
    """Odd seeds give the vertices costs."""
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(1, 26))
    edges = simple_edges(rng.integers(0, size, (int(rng.integers(3 * size)), 2)), size)
    vertex_costs = rng.integers(1, 6, size) if seed % 2 else None
    return Covering(vertices=size, edges=edges, costs=vertex_costs)


def small_instances(graphs=12):
    return [*map(read_instance, SMALL_CODES), *map(random_graph, range(graphs))]


def reach(instance):
    """Row i says which vertices are covered by choosing i."""
    if instance.alphabets is None:
        table = np.eye(instance.size, dtype=bool)
        for a, b in instance.edges:
            table[a, b] = table[b, a] = True
        return table
    words = np.array(list(itertools.product(*map(range, instance.alphabets))))
    images = [row[words] for row in finite_field(instance.alphabets[0]).times] if instance.short else [words]
    return np.any([(image[:, None] != words).sum(axis=2) <= instance.radius for image in images], axis=0)


def costs(instance):
    return np.ones(instance.size, int) if instance.costs is None else instance.costs


def value(instance, solution):
    """The objective, or infinity for a solution that is not valid."""
    members = [each for each in solution.tolist() if each >= 0]
    is_valid = len(set(members)) == len(members) and reach(instance)[members].any(axis=0).all()
    return costs(instance)[members].sum() if is_valid else np.inf


def optimum(instance, integral=True):
    # Equal rows and columns are merged, because SciPy's HiGHS crashes on those of some short coverings.
    table = np.unique(np.column_stack([costs(instance), np.unique(reach(instance), axis=1)]), axis=0)
    rows = LinearConstraint(table[:, 1:].T, lb=1)
    integrality = np.full(len(table), integral)
    least = milp(table[:, 0], constraints=rows, integrality=integrality, bounds=(0, 1)).fun
    return round(least) if integral else least
