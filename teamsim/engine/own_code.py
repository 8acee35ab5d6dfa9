"""Finds what a user's function needs: the compiled functions that it calls, and the files that it imports."""

import ast
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from teamsim.engine.fingerprint import is_compiled, named_values
from teamsim.engine.text import is_file

_OUR_PACKAGES = ("teamsim", "teamsim_agents")


def cache_compiled_parts(root: object) -> None:
    """Have the numba functions that this function or class uses kept on disk, as our kernels are."""
    for compiled in filter(is_compiled, _reached_from(root)):
        from teamsim.engine.numba_patches import cache_own_function

        cache_own_function(compiled)


def _reached_from(root: object) -> list[Any]:
    """The user's functions and classes that it names, at any depth. Other libraries are not entered."""
    reached: dict[int, Any] = {}
    waiting: list[Any] = [root]
    while waiting:
        value = waiting.pop()
        function = _function_in(value)
        if id(value) in reached or not isinstance(function, FunctionType | type):
            continue
        if _package_of(function) in _OUR_PACKAGES:
            continue
        if _package_of(function) == _package_of(root) or not _is_installed(_file_of(function)):
            reached[id(value)] = value
            with suppress(ValueError):  # A closure's variable may have no value yet.
                waiting += vars(function).values() if isinstance(function, type) else named_values(function)
    return list(reached.values())


def _function_in(value: Any) -> Any:
    if isinstance(value, classmethod | staticmethod):
        return value.__func__
    return value.py_func if is_compiled(value) else value


def _package_of(value: object) -> str:
    module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    return (module or "").partition(".")[0]


def _file_of(function: FunctionType | type) -> Path:
    if isinstance(function, FunctionType):
        return Path(function.__code__.co_filename)
    return Path(getattr(sys.modules.get(function.__module__), "__file__", None) or "")


def _is_installed(file: Path) -> bool:
    is_in_packages = "site-packages" in file.parts or "dist-packages" in file.parts
    return is_in_packages or file.is_relative_to(sysconfig.get_path("stdlib"))


def local_sources(functions: Iterable[Any]) -> dict[str, bytes]:
    """The Python files that these functions come from or import, but for those that are installed. Each is
    named by its path from the folder that it is imported from."""
    sources: dict[str, bytes] = {}
    for function in dict.fromkeys(getattr(each, "py_func", each) for each in functions):
        if not isinstance(function, FunctionType) or _package_of(function) in _OUR_PACKAGES:
            continue
        file = _file_of(function)
        if _is_installed(file):
            continue
        if is_file(file):
            folder = _import_root(file, function.__globals__.get("__package__") or "")
            _gather(folder, [_package_of(function), *_imports_in(file.read_bytes())], sources)
        else:  # A notebook's cell, which imports from the current folder.
            names = [*map(_package_of, function.__globals__.values()), *function.__code__.co_names]
            _gather(Path(), names, sources)
    return sources


def _import_root(file: Path, package: str) -> Path:
    return file.resolve().parents[len(package.split(".")) if package else 0]


def _gather(folder: Path, names: list[str], sources: dict[str, bytes]) -> None:
    """Add the modules and packages of these names that lie in the folder, and then those that they import."""
    while names:
        name = names.pop()
        if not name.isidentifier() or name in _OUR_PACKAGES or name == "__main__":
            continue
        for file in filter(is_file, [folder / f"{name}.py", *sorted((folder / name).rglob("*.py"))]):
            path = file.relative_to(folder).as_posix()
            if path not in sources:
                sources[path] = file.read_bytes()
                names += _imports_in(sources[path])


def _imports_in(source: bytes) -> Iterator[str]:
    """The top-level packages that it imports, also inside its functions."""
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (each.name.partition(".")[0] for each in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]
