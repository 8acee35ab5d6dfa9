"""When a run stops. The rule only watches, so a stopped run is a prefix of a longer one."""

import math
from numbers import Integral, Real

from msgspec import Struct

from teamsim.engine.errors import InputError

DEFAULT_SECONDS = 10.0


class StopRule(Struct, frozen=True):
    time: float | None = None
    iterations: int | None = None
    work: float | None = None
    target: float | None = None

    @classmethod
    def of(
        cls,
        time: float | None = None,
        iterations: int | None = None,
        work: float | None = None,
        target: float | None = None,
    ) -> "StopRule":
        """The rule for the user's options, checked and with the default applied."""
        for name, limit in (("time", time), ("work", work), ("target", target)):
            if limit is not None and not (isinstance(limit, Real) and math.isfinite(limit)):
                raise InputError(f"{name} must be a finite number, not {limit!r}")
            if limit is not None and name != "target" and limit < 0:
                raise InputError(f"{name} cannot be negative")
        if time is None and iterations is None and work is None:
            time = DEFAULT_SECONDS
        time, work, target = (None if each is None else float(each) for each in (time, work, target))
        return cls(time, None if iterations is None else whole_number("iterations", iterations), work, target)

    def reached(self, seconds: float, iterations: int, work: float, objective: float) -> str | None:
        """The reason to stop, if any. Those that repeat exactly come before the clock."""
        if self.target is not None and reaches(objective, self.target):
            return "target"
        if self.iterations is not None and iterations >= self.iterations:
            return "iterations"
        if self.work is not None and work >= self.work:
            return "work"
        if self.time is not None and seconds >= self.time:
            return "time"
        return None

    def progress(self, seconds: float, iterations: int, work: float) -> float:
        """How near the nearest limit is, from 0 to 1."""
        pairs = ((seconds, self.time), (iterations, self.iterations), (work, self.work))
        return min(1.0, max(done / limit if limit else 1.0 for done, limit in pairs if limit is not None))


def reaches(objective: float, target: float) -> bool:
    """A decimal objective may miss the same target by the rounding of its sum."""
    return objective <= target + (0 if isinstance(objective, int) else 1e-12 * abs(target))


def whole_number(name: str, value: object, least: int = 0, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        limits = f"from {least} to {most}" if most < 2**63 - 1 else f"of at least {least}"
        raise InputError(f"{name} must be a whole number {limits}, not {value!r}")
    return int(value)
