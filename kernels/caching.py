"""Keeping numba's cache true. It watches a kernel's own file, and not those that it draws on."""

import contextlib
import functools
import hashlib
import re
from pathlib import Path

_PACKAGE = Path(__file__).parent


@functools.cache
def drop_if_stale(cache: Path, module: str) -> None:
    """Forget a module's compiled kernels if an edit or an upgrade changed any of their sources."""
    sources = "".join(map(_text_of, sorted(_drawn_on_by(module))))
    digest, noted = hashlib.sha256(sources.encode()).hexdigest(), cache / f"{module}.sources"
    with contextlib.suppress(OSError):
        if not noted.exists() or noted.read_text() != digest:
            for index in cache.glob(f"{module}.*.nbi"):
                index.unlink(missing_ok=True)
            noted.write_text(digest)


@functools.cache
def _text_of(module: str) -> str:
    return (_PACKAGE / f"{module}.py").read_text("utf-8")


@functools.cache
def _drawn_on_by(module: str) -> frozenset[str]:
    """Itself, and every module of this package that it imports, directly or not."""
    imports = re.findall(r"\nfrom kernels(?:\.(\w+)| import (\([^)]*|.*))", _text_of(module))
    names = re.findall(r"\w+", " ".join(map("".join, imports)))
    return frozenset([module]).union(*map(_drawn_on_by, names))
