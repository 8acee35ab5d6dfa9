"""Puts inputs that carry labels into one order: pandas' and xarray's objects, and dicts. They are known by
their attributes, so that neither library is needed."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from teamsim.core.errors import InputError
from teamsim.core.problem import Array
from teamsim.files.text import loose

_BY_POSITION = "pass .to_numpy() to go by position"


class Labels(NamedTuple):
    """Those along one axis of an input."""

    owner: str
    keys: list[str]
    """As text, because `read_csv` makes numbers of the rows' labels and leaves the columns' as text."""
    may_be_row_numbers: bool
    """Whole numbers in an index without a name, such as filtering or sorting a table leaves."""

    @property
    def is_default(self) -> bool:
        """0, 1, 2, ... is what pandas gives to data that have no labels."""
        return self.may_be_row_numbers and self.keys == _counting(len(self.keys))

    @property
    def is_shuffled_default(self) -> bool:
        is_permutation = set(self.keys) == set(_counting(len(self.keys)))
        return self.may_be_row_numbers and is_permutation and not self.is_default


class Input(NamedTuple):
    """An argument with a row for each vertex."""

    values: Array
    rows: Labels | None = None
    columns: Labels | None = None
    is_square: bool = False
    """Whether the columns are the vertices too, in the order of the rows."""

    def in_order(self, order: list[int]) -> Array:
        if order == sorted(order):
            return self.values
        return self.values[np.ix_(order, order)] if self.is_square else self.values[order]


def labels_of(owner: str, labels: Iterable[Any]) -> Labels:
    """Labels that are meant as such."""
    return Labels(owner, [_key(each) for each in labels], may_be_row_numbers=False)


def unwrap(owner: str, given: Any) -> tuple[Any, Labels | None, Labels | None]:
    """What NumPy can make an array of, and the labels of its rows and columns."""
    if isinstance(given, Mapping):
        return _unwrap_mapping(owner, given)
    if hasattr(given, "dims") and hasattr(given, "indexes"):
        indexes = [given.indexes.get(each) for each in given.dims] + [None, None]
    else:
        indexes = [getattr(given, "index", None), getattr(given, "columns", None)]
    return given, _index_labels(owner, indexes[0]), _index_labels(owner, indexes[1])


def _unwrap_mapping(owner: str, given: Mapping[Any, Any]) -> tuple[Any, Labels, Labels | None]:
    keys = list(given)
    if set(keys) == set(range(len(keys))):
        keys.sort()  # These are the ids that vertices have by default.
    rows = [given[key] for key in keys]
    if not rows or not all(hasattr(row, "keys") for row in rows):
        return rows, labels_of(owner, keys), None
    rows = [dict(row) for row in rows]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    table = []
    for key, row in zip(keys, rows, strict=True):
        filled = {key: 0, **row}  # A matrix's diagonal may be left out.
        missing = [column for column in columns if column not in filled]
        if missing:
            raise InputError(f"{owner}[{key!r}] has no entry for {missing[0]!r}")
        table.append([filled[column] for column in columns])
    return table, labels_of(owner, keys), labels_of(owner, columns)


def _index_labels(owner: str, index: Any) -> Labels | None:
    if index is None or callable(index):  # A list's `index` is a method.
        return None
    labels = list(index)
    is_unnamed = getattr(index, "name", None) is None
    are_whole = all(isinstance(each, int | np.integer) for each in labels)
    return labels_of(owner, labels)._replace(may_be_row_numbers=is_unnamed and are_whole)


def _key(label: Any) -> str:
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    return str(label)


def _counting(size: int) -> list[str]:
    return [str(each) for each in range(size)]


def square(matrix: Input, notes: list[str]) -> Input:
    """The matrix with its columns in the order of its rows, and one set of labels for both."""
    values, rows, columns = matrix.values, matrix.rows, matrix.columns
    if rows is None or columns is None:
        return Input(values, rows or columns, is_square=True)
    rows, columns = rows._replace(owner="the rows of costs"), columns._replace(owner="the columns of costs")
    _refuse_default_beside_shuffled([rows, columns])
    order = _order(columns, rows)
    if order is not None:
        values = values[:, order]
    elif not rows.is_default and not columns.is_default:
        _refuse_overlap(columns, rows)
        notes.append("the rows and the columns of costs have different labels, and are matched by position")
    telling = rows
    if order is None and rows.may_be_row_numbers and not columns.is_default:
        telling = columns
    return Input(values, telling._replace(owner="costs"), is_square=True)


def align(
    inputs: Mapping[str, Input], ids: Labels | None, index_of_ids: Labels | None, notes: list[str]
) -> dict[str, Array]:
    """Each input's values, in the order of the ids, or else of the first input that has labels.

    Labels are matched with the ids, with the index of the Series that the ids came in, or with those of
    an earlier input. What matches none of them keeps its order, as an array does.
    """
    labelled = {name: each.rows for name, each in inputs.items() if each.rows is not None}
    aligned = {name: each.values for name, each in inputs.items()}
    others = {}
    for name, labels in labelled.items():
        order = _order_by_ids(labels, ids, index_of_ids) if ids else None
        if order is None:
            others[name] = labels
        else:
            aligned[name] = inputs[name].in_order(order)
    indexes = [index_of_ids] if index_of_ids else []
    _refuse_default_beside_shuffled([*indexes, *others.values()])

    telling = {name: labels for name, labels in others.items() if not labels.is_default}
    unmatched: list[Labels] = []
    disagreements = []
    for name, labels in telling.items():
        match = _first_match(labels, [*indexes, *unmatched])
        if match is None:
            for other in filter(None, [ids, *indexes, *unmatched]):
                _refuse_overlap(labels, other)
            if ids and inputs[name].is_square:
                _refuse_other_names(labels, ids)
            unmatched.append(labels)
        else:
            reference, order = match
            aligned[name] = inputs[name].in_order(order)
            if reference in unmatched and order != sorted(order):
                disagreements.append(f"{reference.owner} and {labels.owner}")

    is_all_matched = ids is None and len(unmatched) == 1 and len(telling) == len(inputs)
    if not is_all_matched:
        if disagreements:
            raise InputError(
                f"{disagreements[0]} are in different orders, and nothing tells which of them the other "
                "arguments follow; give all the same order, or label all by the ids"
            )
        notes += _position_notes(unmatched)
    if ids and ids.keys != _counting(len(ids.keys)):
        notes += _default_notes([each for each in others.values() if each.is_default], ids)
    return aligned


def _position_notes(unmatched: Sequence[Labels]) -> list[str]:
    """Row numbers in their order, as filtering leaves them, need no remark."""
    return [
        f"the labels of {each.owner} do not match the other arguments, so it is taken by position"
        for each in unmatched
        if not each.may_be_row_numbers or each.keys != sorted(each.keys, key=int)
    ]


def _default_notes(defaults: Sequence[Labels], ids: Labels) -> list[str]:
    """Where the ids are 0, 1, 2, ... in another order, a default index could have been meant as ids."""
    return [
        f"{each.owner} is taken by position; if its labels are the ids, say so with .rename_axis('id')"
        for each in defaults
        if set(each.keys) == set(ids.keys)
    ]


def _order_by_ids(labels: Labels, ids: Labels, index_of_ids: Labels | None) -> list[int] | None:
    """None if the labels are not the ids. Ids that are numbers may look like row numbers by chance."""
    if labels.is_default:
        return None
    if labels.may_be_row_numbers and index_of_ids and labels.keys == index_of_ids.keys:
        return None  # Both are columns of one table.
    order = _order(labels, ids)
    if order is None or index_of_ids is None or labels.keys == ids.keys:
        return order
    if labels.may_be_row_numbers and _order(labels, index_of_ids) not in (None, order):
        raise InputError(
            f"the labels of {labels.owner} may be the ids or the row numbers of their table; "
            "if they are the ids, pass the ids as a list, and else sort both alike"
        )
    return order


def _first_match(labels: Labels, references: Sequence[Labels]) -> tuple[Labels, list[int]] | None:
    for reference in references:
        order = _order(labels, reference)
        if order is not None:
            return reference, order
    return None


def _order(labels: Labels, reference: Labels) -> list[int] | None:
    """Where each of the reference's labels stands among these, or None if they are not the same ones.
    Letter case and surrounding spaces are passed over where that tells none apart."""
    if labels.keys == reference.keys:
        return list(range(len(labels.keys)))
    for keys, wanted in ((labels.keys, reference.keys), (_loosely(labels), _loosely(reference))):
        places = {key: place for place, key in enumerate(keys)}
        if len(places) == len(keys) == len(wanted) and places.keys() == set(wanted):
            return [places[key] for key in wanted]
    return None


def _loosely(labels: Labels) -> list[str]:
    return [loose(key.strip()) for key in labels.keys]


def _refuse_overlap(labels: Labels, other: Labels) -> None:
    """Labels that do not match the others, though they share some, were meant to."""
    if other.is_default or labels.may_be_row_numbers != other.may_be_row_numbers:
        return
    known = set(_loosely(other))
    strangers = [key for key, alike in zip(labels.keys, _loosely(labels), strict=True) if alike not in known]
    if len(strangers) == len(labels.keys):
        return
    if strangers:
        cause = f"the label {strangers[0]!r} of {labels.owner} is not in {other.owner}"
    else:
        repeated, _ = Counter(labels.keys).most_common(1)[0]
        cause = f"the label {repeated!r} is given twice in {labels.owner}"
    raise InputError(f"{cause}; mend the labels, or {_BY_POSITION}")


def _refuse_other_names(labels: Labels, ids: Labels) -> None:
    """A matrix is no column of the table that the ids came from, so nothing else vouches for its order."""
    if not labels.may_be_row_numbers and not all(key.isdigit() for key in ids.keys):
        cause = f"the label {labels.keys[0]!r} of {labels.owner} is not in ids"
        raise InputError(f"{cause}; mend the labels, or {_BY_POSITION}")


def _refuse_default_beside_shuffled(all_labels: Sequence[Labels]) -> None:
    """Beside a sorted table, 0, 1, 2, ... may be the rows of the table before it was sorted, or the mere
    positions in something that was computed from it afterwards."""
    default = next((each for each in all_labels if each.is_default), None)
    shuffled = next((each for each in all_labels if each.is_shuffled_default), None)
    if default and shuffled:
        raise InputError(
            f"{default.owner} and {shuffled.owner} have the labels 0 to {len(default.keys) - 1} in different "
            f"orders; use .sort_index() to go by label, or {_BY_POSITION}"
        )
