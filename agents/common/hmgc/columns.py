"""The columns that a search collects, and the filter that keeps them unlike each other (section 5.2.3)."""

from typing import NamedTuple

import numpy as np

from teamsim.kit import Array, Budget, kernel, spend

MOST_COLUMNS = 200
_MOST_ELEMENTS = 1_000_000


class Columns(NamedTuple):
    similarity: float
    filled: Array
    """One number: how many columns there are."""
    starts: Array
    elements: Array
    marks: Array

    @classmethod
    def empty(cls, element_count: int, similarity: float, most: int = MOST_COLUMNS) -> "Columns":
        room = min(most * element_count, max(_MOST_ELEMENTS, 2 * element_count))
        starts, marks = np.zeros(most + 1, np.int64), np.zeros(element_count, np.bool_)
        return cls(float(similarity), np.zeros(1, np.int64), starts, np.empty(room, np.int32), marks)

    def listed(self) -> list[Array]:
        return [self.elements[self.starts[each] : self.starts[each + 1]] for each in range(self.filled[0])]


@kernel
def offer(columns: Columns, elements: Array, budget: Budget) -> bool:
    """Keep a solution if there is room, and its Jaccard similarity to each column is at most the
    threshold."""
    count, starts = columns.filled[0], columns.starts
    if count + 1 == len(starts) or starts[count] + len(elements) > len(columns.elements):
        return False
    for element in elements:
        columns.marks[element] = True
    is_new = True
    for column in range(count - 1, -1, -1):
        shared, size = 0, starts[column + 1] - starts[column]
        for element in columns.elements[starts[column] : starts[column + 1]]:
            shared += columns.marks[element]
        spend(budget, 10 + size)
        if shared > columns.similarity * (size + len(elements) - shared):
            is_new = False
            break
    for place in range(len(elements)):
        columns.marks[elements[place]] = False
        columns.elements[starts[count] + place] = elements[place]
    starts[count + 1] = starts[count] + len(elements)
    columns.filled[0] += is_new
    spend(budget, 20 + 2 * len(elements))
    return is_new
