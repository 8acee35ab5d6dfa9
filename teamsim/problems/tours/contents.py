"""What a file, a table or a call gives of a tour's instance, before the user's options apply."""

from typing import NamedTuple

from teamsim.core.problem import Array
from teamsim.problems.geometry.network import NetworkFields


class Contents(NamedTuple):
    """Each array has an entry for each vertex."""

    network: NetworkFields
    prizes: Array | None = None
    penalties: Array | None = None
    min_prize: float | None = None
    max_length: float | None = None
    root: int | str | None = None
    """An id."""
    required: Array | None = None
    """Whether each vertex must be visited."""
    service: Array | None = None
    is_service_in_minutes: bool = False
    """Whether it was written as lengths of time, such as 0:35, rather than as plain numbers."""
    are_costs_in_minutes: bool = False
    """The same for the matrix."""
