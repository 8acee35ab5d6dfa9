"""The project's decorators for compiled code. numba is imported only when a kernel is first called,
so the coordinator, which calls none, does not pay for it."""

import functools
import hashlib
import os
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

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
    def __init__(self, function: Callable[..., Any], entry: bool, **options: bool) -> None:
        functools.update_wrapper(self, function)
        self.function = cast(FunctionType, function)
        self._entry = entry
        self._options = options

    def __call__(self, *arguments: Any) -> Any:
        if self._entry and not _UNCOMPILED:
            return self._dispatcher(*arguments)
        return self.function(*arguments)

    def __reduce__(self) -> str:
        """By name, because a copy sent to a worker would not find the cache."""
        return self.function.__qualname__

    @property
    def _numba_type_(self) -> Any:
        """numba asks for this when another kernel names this one."""
        return self._dispatcher._numba_type_

    @functools.cached_property
    def _dispatcher(self) -> Any:
        import numba

        from teamsim.engine.kernel_cache import attach_cache

        dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **self._options)(self.function)
        _widen_calls(dispatcher)
        if self._entry:
            attach_cache(dispatcher, f"{self.function.__name__}-{self.fingerprint}")
        return dispatcher

    @functools.cached_property
    def fingerprint(self) -> str:
        """A hash of this kernel and all that it names, in whatever file.

        numba's own cache looks only at the kernel's file, and goes stale when a callee changes.
        """
        parts = [repr(self._options), repr(self.function.__defaults__)]
        for code in _nested(self.function.__code__):
            constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
            parts += [code.co_code.hex(), repr(constants), repr(code.co_names)]
            parts += [_meaning(self.function.__globals__.get(name)) for name in code.co_names]
        return hashlib.blake2b("\n".join(parts).encode(), digest_size=8).hexdigest()


def _widen_calls(dispatcher: Any) -> None:
    """Have other kernels pass every integer as 64 bits. numba would otherwise compile a function again
    for each mix of widths and constants that it is called with."""
    from numba import types

    def widened(kind: Any) -> Any:
        if isinstance(kind, types.Tuple | types.UniTuple):
            return types.BaseTuple.from_types([widened(each) for each in kind])
        return types.int64 if isinstance(kind, types.Integer) and kind.signed else types.unliteral(kind)

    find_template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: find_template([*map(widened, kinds)], named)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _meaning(named: object) -> str:
    if isinstance(named, Kernel):
        return named.fingerprint
    if isinstance(named, type):
        return repr(getattr(named, "_fields", ""))
    return "" if callable(named) or hasattr(named, "__file__") else repr(named)
