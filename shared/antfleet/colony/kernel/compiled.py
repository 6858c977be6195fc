"""How the search is compiled and cached."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

from antfleet.colony.kernel.linking import EntryCompiler, LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# An array of records, or one record of it. Numba reads and writes their fields as attributes.
Records = Any

# Indices are stored narrow and used wide, or Numba would compile a function once for each width.
as_int64 = cast(Callable[[Any], int], np.int64)

# The search allocates nothing, so Numba's reference counting (`_nrt`) would be pure cost.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}


def _cache_folder() -> Path:
    """Numba watches only a function's own file, so the folder is named after all of them."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    root = os.environ.get("ANTFLEET_CACHE_DIR") or platformdirs.user_cache_dir("antfleet")
    return Path(root) / "compiled" / digest[:16]


_CACHE_FOLDER = _cache_folder()


def inlined(function: Function) -> Function:
    """For small steps on the hot path."""
    return cast(Function, numba.njit(forceinline=True, **_INNER_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """For larger steps that only compiled code calls."""
    return cast(Function, numba.njit(forceinline=False, **_INNER_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """For what Python calls: cached on disk, and run without the GIL."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE_FOLDER)
    try:
        return cast(
            Function, numba.njit(cache=True, pipeline_class=EntryCompiler, **_OPTIONS)(function)
        )
    finally:
        numba.config.CACHE_DIR = users_folder
