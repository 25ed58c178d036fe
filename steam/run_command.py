"""The `steam-ais run` command that repeats an earlier run with some options changed."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from steam.commands.run import run
from steam.options import Options

_INPUTS_LISTED = 10
_REPEATED = ("ships", "areas", "waves")  # paths, which may hold commas


def run_command(summary: Mapping[str, Any], out: Path, changes: Mapping[str, object]) -> str:
    """A change to None leaves that option out."""
    defaults = msgspec.json.decode(msgspec.json.encode(Options()))
    options = {**summary.get("options", {}), **changes}
    given = {
        n: value for n, value in options.items() if value not in (None, defaults.get(n, value))
    }
    paths = [each.get("path") for each in summary.get("inputs", ())]
    inputs = paths if 0 < len(paths) <= _INPUTS_LISTED and all(paths) else ["INPUT..."]
    words = ["steam-ais", "run", *inputs, "--out", str(out)]
    flags = {parameter.name for parameter in run.params}
    for name in filter(flags.__contains__, given):
        words += _words(name, given[name])
    if given.keys() - flags:
        words += ["--config", "CONFIG"]
    return shlex.join(words)


def _words(name: str, value: Any) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if value is True:
        return [flag]
    if isinstance(value, dict):
        value = [f"{key}={each}" for key, each in value.items()]
    texts = [
        f"{v:.15g}" if isinstance(v, float) else str(v)
        for v in (value if isinstance(value, list) else [value])
    ]
    texts = texts if name in _REPEATED else [",".join(texts)]
    return [
        word for text in texts for word in ([f"{flag}={text}"] if text[:1] == "-" else [flag, text])
    ]
