"""Where compiled code is kept. This can be asked without importing numba."""

import functools
import sys
from pathlib import Path

import numpy as np

from teamsim.files.folders import cache_root

ENTRY_SUFFIX = ".nbc"


def cache_folder(function_name: str, fingerprint: str) -> Path:
    """It does not depend on where the function's source lies, so a cache can be copied with an install."""
    versions = f"numba-{_numba_version()}-numpy-{np.__version__}-{sys.implementation.cache_tag}"
    return Path(cache_root(), versions, f"{function_name.strip('<>')}-{fingerprint}")


@functools.cache
def _numba_version() -> str:
    if loaded := getattr(sys.modules.get("numba"), "__version__", None):
        return loaded
    from importlib.metadata import version

    return version("numba")
