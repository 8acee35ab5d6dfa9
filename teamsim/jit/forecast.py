"""How much there is still to compile, and how long that will take. It steers nothing but a progress bar."""

from collections.abc import Iterable

from teamsim.jit.reach import bytecode_size, kernels_called, parts_to_compile

_USUAL_SECONDS_PER_BYTE = 5e-4
_TRUSTED_BYTES = 10_000
"""Once so much bytecode has been compiled, the speed that was seen counts as much as the usual one."""


class Forecast:
    """It covers all that these functions may call and that is not cached. A run may need less."""

    def __init__(self, roots: Iterable[object]) -> None:
        parts = parts_to_compile(kernels_called(roots))
        self._bytes = [(each.py_func.__name__, bytecode_size(each)) for each in parts]
        self._total = sum(size for _, size in self._bytes)

    def fraction_done(self, begun: set[str]) -> float | None:
        """Given the names of the functions that have been begun. None if it has nothing to tell."""
        done = self._bytes_of(begun)
        return done / self._total if done < self._total else None

    def seconds_left(self, begun: set[str], seconds: float) -> float:
        done = self._bytes_of(begun)
        seconds_per_byte = (seconds + _TRUSTED_BYTES * _USUAL_SECONDS_PER_BYTE) / (done + _TRUSTED_BYTES)
        return (self._total - done) * seconds_per_byte

    def _bytes_of(self, names: set[str]) -> int:
        return sum(size for name, size in self._bytes if name in names)
