"""Builds instances from NumPy arrays: `teamsim.pctsp`, `teamsim.ring_star` and `teamsim.covering`."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from teamsim.engine.errors import InputError
from teamsim.engine.problem import Array, Instance
from teamsim.engine.stop import whole_number
from teamsim.problems.covering.instance import MOST_COST, MOST_VERTICES, Covering
from teamsim.problems.covering.reader import simple_edges
from teamsim.problems.metrics import GREAT_CIRCLE
from teamsim.problems.network import EXPLICIT, MOST_MATRIX_ROWS, MOST_POINTS, matrix_fields
from teamsim.problems.pctsp.options import assemble as assemble_pctsp
from teamsim.problems.ring_star.reader import assemble as assemble_ring_star


def pctsp(
    *,
    points: ArrayLike | None = None,
    lat_lon: ArrayLike | None = None,
    costs: ArrayLike | None = None,
    prizes: ArrayLike | None = None,
    penalties: ArrayLike | None = None,
    min_prize: float | str | None = None,
    root: int | str | None = None,
    ids: Iterable[int | str] | None = None,
    name: str = "instance",
) -> Instance:
    """A prize-collecting TSP or, with neither prizes nor penalties, a plain one.

    Costs are the unrounded distances between `points` (n by 2 or 3), the great-circle kilometres between
    `lat_lon` (n by 2, in degrees), or the matrix `costs`, in which `inf` forbids an edge. `min_prize` may
    be a percentage such as "50%". `root` is one of the `ids`, which by default count from 0.
    """
    network = _network(points, lat_lon, costs, ids, name)
    size, options = len(network["ids"]), {} if min_prize is None else {"min_prize": str(min_prize)}
    return assemble_pctsp(
        network, _values("prizes", prizes, size), _values("penalties", penalties, size), None, root, options
    )


def ring_star(
    *,
    points: ArrayLike | None = None,
    lat_lon: ArrayLike | None = None,
    costs: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    capacity: float | None = None,
    gamma: float = 1,
    root: int | str | None = None,
    ids: Iterable[int | str] | None = None,
    name: str = "instance",
) -> Instance:
    """A ring-star design, whose ring costs `gamma` times its length. The rest is as for `pctsp`."""
    fields = _network(points, lat_lon, costs, ids, name)
    if weights is not None:
        fields["weights"] = _values("weights", weights, len(fields["ids"]))
    options = {"gamma": gamma, "capacity": capacity, "root": root}
    return assemble_ring_star(
        fields, {key: str(value) for key, value in options.items() if value is not None}
    )


def covering(
    *, vertices: int, edges: ArrayLike, costs: ArrayLike | None = None, name: str = "instance"
) -> Instance:
    """A graph to be dominated. `edges` has a pair of vertices in each row, and vertices count from 0."""
    size, pairs = whole_number("vertices", vertices, 1, MOST_VERTICES), _numbers("edges", edges)
    if pairs.size and (pairs.shape[1:] != (2,) or not _are_whole(pairs, 0, size - 1)):
        raise InputError(f"edges must be rows of two vertices from 0 to {size - 1}")
    prices = _values("costs", costs, size)
    if prices is not None and not _are_whole(prices, 1, MOST_COST):
        raise InputError(f"costs must be whole numbers from 1 to {MOST_COST:,}")
    prices = None if prices is None else prices.astype(np.int64)
    return Covering(
        name=str(name),
        vertices=size,
        edges=simple_edges(pairs.reshape(-1, 2), size),
        costs=prices,
        first_id=0,
    )


def _are_whole(values: Array, least: int, most: int) -> bool:
    return bool(((least <= values) & (values <= most) & (values == values.round())).all())


def _numbers(what: str, values: ArrayLike) -> Array:
    """Not yet a copy, so that what is too large can be refused first."""
    try:
        array = np.asarray(values)
        if np.ma.is_masked(values) or array.dtype.kind not in "biufO":
            raise ValueError
        return array.astype(float) if array.dtype.kind == "O" else array
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be an array of numbers") from None


def _values(what: str, values: ArrayLike | None, size: int) -> Array | None:
    if values is None:
        return None
    if (array := _numbers(what, values)).shape != (size,):
        raise InputError(f"{what} has the shape {array.shape}, and there are {size} vertices")
    return array.astype(float)


def _network(
    points: ArrayLike | None,
    lat_lon: ArrayLike | None,
    costs: ArrayLike | None,
    ids: Iterable[int | str] | None,
    name: str,
) -> dict[str, Any]:
    if (points is not None and lat_lon is not None) or (points is None and lat_lon is None and costs is None):
        raise InputError("give either points or lat_lon, or costs")
    fields: dict[str, Any] = {"name": str(name), "metric": EXPLICIT}
    for what, given, widths in (("points", points, (2, 3)), ("lat_lon", lat_lon, (2,))):
        if given is not None:
            array = _numbers(what, given)
            if array.ndim != 2 or array.shape[1] not in widths or not 1 <= len(array) <= MOST_POINTS:
                rule = f"1 to {MOST_POINTS:,} rows of {' or '.join(map(str, widths))} numbers"
                raise InputError(f"{what} has the shape {array.shape}; it must have {rule}")
            size, metric = len(array), f"EXACT_{array.shape[1]}D" if what == "points" else GREAT_CIRCLE
            fields |= {"points": array.astype(float), "metric": metric}
    if costs is not None:
        matrix = _numbers("costs", costs)
        size = len(fields.get("points", np.atleast_1d(matrix)))
        if matrix.shape != (size, size) or not 1 <= size <= MOST_MATRIX_ROWS:
            rule = f"a row and a column for each of 1 to {MOST_MATRIX_ROWS:,} vertices"
            raise InputError(f"costs has the shape {matrix.shape}; it must have {rule}")
        fields |= matrix_fields(matrix)
    return fields | {"ids": list(range(size)) if ids is None else _ids(list(ids), size)}


def _ids(given: list[int | str], size: int) -> list[int] | list[str]:
    names = [str(each) for each in given]
    if len(names) != size:
        raise InputError(f"there are {len(names)} ids and {size} vertices")
    seen = set()
    for each in names:
        if each in seen or not each.strip():
            raise InputError(f"the id {each!r} is {'given twice' if each in seen else 'empty'}")
        seen.add(each)
    are_numbers = all(isinstance(each, int | np.integer) and 0 <= each < 2**53 for each in given)
    return [int(each) for each in given] if are_numbers else names
