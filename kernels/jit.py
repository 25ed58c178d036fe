"""How kernels are compiled, cached and given room for their results."""

import contextlib
import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so numba's reference counting (_nrt) is off: its atomic operations on
# every array argument would cost more than the small functions themselves.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls. It releases the GIL and is cached on disk."""
    return numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """Compile a small function into the kernels that call it. From Python, it is plain Python."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def subroutine(function: Function) -> Function:
    """As `inline`, for a larger function that is seldom needed: callers share one copy of it."""
    return register_jitable(**_OPTIONS)(function)


def collect(
    producer: Callable[..., int], dtype: np.dtype, expected: int, *arguments: Any
) -> np.ndarray:
    """Run a kernel that fills its last argument as far as it can and returns the room it needs."""
    results = np.empty(expected, dtype)
    needed = producer(*arguments, results)
    if needed > expected:
        results = np.empty(needed, dtype)
        producer(*arguments, results)
    return results[:needed]


def _imported_by(source: Path) -> set[Path]:
    """The file itself, and every module of this package that it draws on."""
    found, waiting = {source}, [source]
    while waiting:
        imports = re.findall(
            r"from kernels(?:\.(\w+)| import (\([^)]*|.*))", waiting.pop().read_text("utf-8")
        )
        names = re.findall(r"\w+", " ".join(map("".join, imports)))
        new = set(filter(Path.exists, (source.with_stem(name) for name in names))) - found
        found |= new
        waiting += new
    return found


def _drop_stale_cache() -> None:
    """Numba watches only a kernel's own file, and would miss an edit to a function it inlines."""
    package = Path(__file__).parent
    edited = {source: source.stat().st_mtime for source in package.glob("*.py")}
    last_edit, imported_by = max(edited.values()), functools.cache(_imported_by)
    for index in package.glob("__pycache__/*.nbi"):
        with contextlib.suppress(OSError):
            compiled, source = index.stat().st_mtime, package / f"{index.name.split('.')[0]}.py"
            if compiled < last_edit and any(compiled < edited[s] for s in imported_by(source)):
                index.unlink()


_drop_stale_cache()
