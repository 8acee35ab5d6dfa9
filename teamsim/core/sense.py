"""Whether an objective is minimised or maximised."""

from typing import Literal

Sense = Literal["min", "max"]


def signed(objective: float, sense: Sense) -> float:
    """The objective as something to minimise. Applied again, this gives the objective back."""
    return objective if sense == "min" else 0 - objective  # Unlike -0.0, this prints as 0.
