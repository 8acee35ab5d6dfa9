"""The project's decorators for compiled code. numba is imported only when a kernel is first called,
so the coordinator, which calls none, does not pay for it."""

import functools
import os
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

from teamsim.jit.fingerprint import fingerprint
from teamsim.jit.loading_time import loading

Function = TypeVar("Function", bound=Callable[..., Any])

_UNCOMPILED = os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"


def kernel(function: Function) -> Function:
    """Compiled code that may allocate arrays and be called from Python. It is cached on disk."""
    return cast(Function, Kernel(function, entry=True, nogil=True))


def inner(function: Function) -> Function:
    """A part of a kernel that creates no array and returns only numbers.

    It is compiled without reference counting, which would cost more than most such functions do.
    Called from Python, it runs uncompiled.
    """
    return cast(Function, Kernel(function, entry=False, _nrt=False, no_cpython_wrapper=True))


def inline(function: Function) -> Function:
    """An `inner` function of a few lines, which is copied into its callers."""
    return cast(
        Function, Kernel(function, entry=False, _nrt=False, no_cpython_wrapper=True, forceinline=True)
    )


class Kernel:
    """Its `py_func` and `targetoptions` are named as in numba's own compiled functions."""

    def __init__(self, function: Callable[..., Any], entry: bool, **options: bool) -> None:
        functools.update_wrapper(self, function)
        self.py_func = cast(FunctionType, function)
        self.targetoptions = options | {"no_cfunc_wrapper": True}
        self._entry = entry

    def __call__(self, *arguments: Any) -> Any:
        if self._entry and not _UNCOMPILED:
            return self._dispatcher(*arguments)
        return self.py_func(*arguments)

    def __reduce__(self) -> str:
        """By name, because a copy sent to a worker would not find the cache."""
        return self.py_func.__qualname__

    @functools.cached_property
    def fixed_fingerprint(self) -> str | None:
        """Taken once, because a kernel names only constants."""
        return fingerprint(self)

    @functools.cached_property
    @loading()
    def _dispatcher(self) -> Any:
        import numba

        from teamsim.jit import numba_patches

        teach_numba_kernels()
        options = numba_patches.known_options(self.targetoptions)
        dispatcher = numba.njit(error_model="numpy", **options)(self.py_func)
        numba_patches.widen_calls(dispatcher)
        if self._entry and self.fixed_fingerprint:
            numba_patches.cache_kernel(dispatcher, self.fixed_fingerprint)
        return dispatcher


@functools.cache
def teach_numba_kernels() -> None:
    """Let compiled code call a `Kernel`."""
    import numba.extending

    numba.extending.typeof_impl.register(Kernel, lambda kernel, context: numba.typeof(kernel._dispatcher))
