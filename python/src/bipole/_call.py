"""A command with its keywords, and what its events and answers mean in Python."""
from __future__ import annotations

import contextlib
import logging
import os
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Callable, Optional

from . import _worker
from ._errors import BipoleError, warn

Listener = Optional[Callable[[float], object]]

_log = logging.getLogger("bipole")
_EXCEPTIONS = {kind.__name__: kind for kind in (BipoleError, TypeError, ValueError, FileNotFoundError, FileExistsError, PermissionError)}


@dataclass(frozen=True)
class Call:
    command: str
    keywords: dict[str, str]

    @staticmethod
    def of(command: str, keywords: Mapping[str, object]) -> Call:
        """None leaves a keyword to the command's default."""
        return Call(command, {name: as_text(value) for name, value in keywords.items() if value is not None})

    def send(self, step: str, folder: str, inputs: list[str], output: str = "", progress: Listener = None, **more: object) -> dict[str, Any]:
        """Run one step, whose paths start in folder. cmd/bipole/worker_request.go describes the steps."""
        messages = []

        def listen(event: dict[str, Any]) -> None:
            if "progress" in event and progress:
                progress(event["progress"])
            elif "warning" in event or step == "survey":
                messages.append(event)
            else:
                _tell(event)

        request = dict(more, command=self.command, keywords=self.keywords, step=step, folder=folder, inputs=inputs, output=output)
        answer = _worker.ask(dict(request, progress=progress is not None), listen)
        if "missing" not in answer:  # Such a survey lacked its patches, and what it said does not hold.
            for message in messages:
                _tell(message)
        if "error" in answer:
            raise _EXCEPTIONS[answer["exception"]](answer["error"])
        return answer


def _tell(event: dict[str, Any]) -> None:
    if "warning" in event:
        warn(event["warning"])
    elif "note" in event:
        _log.info("%s", event["note"])


def as_text(value: object) -> str:
    """A value as a command line gives it."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.path.expanduser(os.fsdecode(value))
    if hasattr(value, "tolist"):  # NumPy's scalars and arrays
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (list, tuple, range)):
        return ",".join(map(as_text, value))
    return str(value)


def as_paths(source: object) -> list[str]:
    """One path, or several."""
    paths = list(source) if isinstance(source, Iterable) and not is_path(source) and not hasattr(source, "dims") else [source]
    if not all(map(is_path, paths)):
        raise TypeError(f"an output is made from a path or several, and not from {type(source).__name__}: an array's result is returned")
    return [as_text(path) for path in paths]


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


@contextlib.contextmanager
def listener_for(command: str, progress: bool | Listener) -> Iterator[Listener]:
    """The caller's own function, or for True one that keeps a line on standard error."""
    if callable(progress) or not progress:
        yield progress if callable(progress) else None
        return
    start, shown = time.monotonic(), False

    def show(fraction: float) -> None:
        nonlocal shown
        shown = True
        print(f"\r{command}: {fraction:4.0%}, {time.monotonic() - start:.0f} s elapsed", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(file=sys.stderr)
