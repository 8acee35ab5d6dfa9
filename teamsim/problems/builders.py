"""Builds instances from arrays and tables: `teamsim.pctsp`, `teamsim.ring_star` and `teamsim.covering`."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from teamsim.core.errors import InputError
from teamsim.core.problem import Array, Instance
from teamsim.core.stop import whole_number
from teamsim.problems.covering.instance import MOST_COST, MOST_VERTICES, Covering
from teamsim.problems.covering.reader import simple_edges
from teamsim.problems.formats.labelled import Input, Labels, align, labels_of, square, unwrap
from teamsim.problems.geometry.metrics import GREAT_CIRCLE
from teamsim.problems.geometry.network import EXPLICIT, MOST_MATRIX_ROWS, MOST_POINTS, matrix_fields
from teamsim.problems.pctsp.options import assemble as assemble_pctsp
from teamsim.problems.ring_star.reader import assemble as assemble_ring_star

PerVertex = ArrayLike | Mapping[Any, Any]

_LATITUDE, _LONGITUDE = {"lat", "latitude"}, {"lon", "long", "lng", "longitude"}


def pctsp(
    *,
    points: PerVertex | None = None,
    lat_lon: PerVertex | None = None,
    costs: PerVertex | None = None,
    prizes: PerVertex | None = None,
    penalties: PerVertex | None = None,
    min_prize: float | str | None = None,
    root: int | str | None = None,
    ids: Iterable[int | str] | None = None,
    name: str = "instance",
) -> Instance:
    """A prize-collecting TSP or, with neither prizes nor penalties, a plain one.

    Costs are the unrounded distances between `points` (n by 2 or 3), the great-circle kilometres between
    `lat_lon` (n by 2, in degrees), or the matrix `costs`, in which `inf` forbids an edge. `min_prize` may
    be a percentage such as "50%". `root` is one of the `ids`, which by default count from 0.

    A DataFrame, a Series or a dict is matched by its labels with the `ids` and with the other arguments.
    """
    network, values = _network(points, lat_lon, costs, ids, name, {"prizes": prizes, "penalties": penalties})
    options = {} if min_prize is None else {"min_prize": str(min_prize)}
    return assemble_pctsp(network, values.get("prizes"), values.get("penalties"), None, root, options)


def ring_star(
    *,
    points: PerVertex | None = None,
    lat_lon: PerVertex | None = None,
    costs: PerVertex | None = None,
    weights: PerVertex | None = None,
    capacity: float | None = None,
    gamma: float = 1,
    root: int | str | None = None,
    ids: Iterable[int | str] | None = None,
    name: str = "instance",
) -> Instance:
    """A ring-star design, whose ring costs `gamma` times its length. The rest is as for `pctsp`."""
    network, values = _network(points, lat_lon, costs, ids, name, {"weights": weights})
    options = {"gamma": gamma, "capacity": capacity, "root": root}
    return assemble_ring_star(
        network | values, {key: str(value) for key, value in options.items() if value is not None}
    )


def covering(
    *, vertices: int, edges: ArrayLike, costs: PerVertex | None = None, name: str = "instance"
) -> Instance:
    """A graph to be dominated. `edges` has a pair of vertices in each row, and vertices count from 0.
    `costs` that are labelled with the vertices are matched by those labels."""
    size, pairs = whole_number("vertices", vertices, 1, MOST_VERTICES), _numbers("edges", edges)
    if pairs.size and (pairs.shape[1:] != (2,) or not _are_whole(pairs, 0, size - 1)):
        raise InputError(f"edges must be rows of two vertices from 0 to {size - 1}")
    prices = None
    notes: list[str] = []
    if costs is not None:
        inputs = {"costs": _values("costs", costs, size)}
        prices = align(inputs, labels_of("the vertices", range(size)), None, notes)["costs"]
        if not _are_whole(prices, 1, MOST_COST):
            raise InputError(f"costs must be whole numbers from 1 to {MOST_COST:,}")
        prices = prices.astype(np.int64)
    return Covering(
        name=str(name),
        notes=notes,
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


def _input(what: str, given: PerVertex) -> Input:
    values, rows, columns = unwrap(what, given)
    return Input(_numbers(what, values), rows, columns)


def _values(what: str, given: PerVertex, size: int) -> Input:
    found = _input(what, given)
    if found.values.shape != (size,):
        raise InputError(f"{what} has the shape {found.values.shape}, and there are {size} vertices")
    return found


def _coordinates(what: str, given: PerVertex, widths: tuple[int, ...]) -> Input:
    found = _input(what, given)
    shape = found.values.shape
    if len(shape) != 2 or shape[1] not in widths or not 1 <= shape[0] <= MOST_POINTS:
        rule = f"1 to {MOST_POINTS:,} rows of {' or '.join(map(str, widths))} numbers"
        raise InputError(f"{what} has the shape {shape}; it must have {rule}")
    return found


def _columns_called(words: set[str], table: Input) -> list[int]:
    """Those with one of the words in their name, as in `pickup_lat` or `startLon`."""
    names = table.columns.keys if table.columns else []
    split = [re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name) for name in names]
    return [column for column, parts in enumerate(split) if words & {part.lower() for part in parts}]


def _points(given: PerVertex, notes: list[str]) -> Input:
    points = _coordinates("points", given, (2, 3))
    if _columns_called(_LATITUDE, points) and _columns_called(_LONGITUDE, points):
        notes.append("points are taken to lie in a plane; for distances on the globe, pass them as lat_lon")
    is_plane = _columns_called({"x"}, points) and _columns_called({"y"}, points)
    if is_plane and points.values.shape[1] == 3 and not _columns_called({"z"}, points):
        notes.append("points has a column beside x and y, which is taken for a third coordinate")
    return points


def _lat_lon(given: PerVertex, notes: list[str]) -> Input:
    """With the latitude first, if the columns' names say otherwise."""
    places = _coordinates("lat_lon", given, (2,))
    if _columns_called(_LATITUDE, places) == [1] or _columns_called(_LONGITUDE, places) == [0]:
        return Input(places.values[:, ::-1], places.rows)
    if _columns_called({"x"}, places) == [0]:
        notes.append("the first column of lat_lon is taken for the latitude, though x is often the longitude")
    return places


def _matrix(given: PerVertex, size: int | None, notes: list[str]) -> Input:
    matrix = _input("costs", given)
    size = size or len(np.atleast_1d(matrix.values))
    if matrix.values.shape != (size, size) or not 1 <= size <= MOST_MATRIX_ROWS:
        rule = f"a row and a column for each of 1 to {MOST_MATRIX_ROWS:,} vertices"
        raise InputError(f"costs has the shape {matrix.values.shape}; it must have {rule}")
    return square(matrix, notes)


def _network(
    points: PerVertex | None,
    lat_lon: PerVertex | None,
    costs: PerVertex | None,
    ids: Iterable[int | str] | None,
    name: str,
    per_vertex: Mapping[str, PerVertex | None],
) -> tuple[dict[str, Any], dict[str, Array]]:
    """The fields of a `Network`, and those of `per_vertex` that are given, all in one order."""
    if (points is not None and lat_lon is not None) or (points is None and lat_lon is None and costs is None):
        raise InputError("give either points or lat_lon, or costs")
    notes: list[str] = []
    fields: dict[str, Any] = {"name": str(name), "metric": EXPLICIT, "notes": notes}
    inputs: dict[str, Input] = {}
    if points is not None:
        inputs["points"] = _points(points, notes)
        fields["metric"] = f"EXACT_{inputs['points'].values.shape[1]}D"
    if lat_lon is not None:
        inputs["points"] = _lat_lon(lat_lon, notes)
        fields["metric"] = GREAT_CIRCLE
    if costs is not None:
        inputs["costs"] = _matrix(costs, len(inputs["points"].values) if inputs else None, notes)
    size = len(next(iter(inputs.values())).values)
    inputs |= {what: _values(what, given, size) for what, given in per_vertex.items() if given is not None}

    if ids is None:
        fields["ids"] = list(range(size))
        aligned = align(inputs, None, None, notes)
    else:
        listed, index = _listed_ids(ids)
        fields["ids"] = _ids(listed, size)
        aligned = align(inputs, labels_of("ids", listed), index, notes)
    if "points" in aligned:
        fields["points"] = aligned.pop("points").astype(float)
    if "costs" in aligned:
        fields |= matrix_fields(aligned.pop("costs"))
    return fields, {what: values.astype(float) for what, values in aligned.items()}


def _listed_ids(ids: Iterable[int | str]) -> tuple[list[int | str], Labels | None]:
    """With the index of the Series that they came in. A dict gives its keys."""
    if isinstance(ids, Mapping):
        return list(ids), None
    _, index, _ = unwrap("the index of ids", ids)
    if hasattr(ids, "dims"):
        return np.asarray(ids).tolist(), index
    if hasattr(ids, "columns"):
        return list(ids), None
    return list(ids), index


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
