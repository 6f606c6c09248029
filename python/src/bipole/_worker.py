"""The processes that do the work. One serves a call at a time, and stays for the next, with its device open.

They are processes, and no library in this one, because Go's runtime does not survive a fork.
"""
from __future__ import annotations

import atexit
import contextlib
import io
import json
import os
import subprocess
import sys
from typing import Any, Callable, cast

from ._errors import BipoleError

PROGRAM = os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin", "bipole.exe" if sys.platform == "win32" else "bipole")
_SECONDS_TO_CLEAN_UP = 10


class _Worker:
    def __init__(self) -> None:
        self.environment = dict(os.environ)
        # Ctrl-C at a terminal must reach Python alone, which then stops the worker that it waits for.
        self.process = subprocess.Popen(
            [PROGRAM, "python-worker"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, cwd=os.path.abspath(os.sep),
            start_new_session=True, creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0))
        # A fork closes the raw pipes, since another thread may hold a buffer's lock.
        self.pipes = cast(io.FileIO, self.process.stdin), cast(io.FileIO, self.process.stdout)
        self.lines = io.BufferedReader(self.pipes[1])
        _living.add(self)

    def ask(self, request: bytes, listen: Callable[[dict[str, Any]], None]) -> dict[str, Any]:
        with contextlib.suppress(BrokenPipeError):  # Its end is reported below.
            while request:
                request = request[self.pipes[0].write(request):]
        for line in self.lines:
            # A graphics driver may print here too.
            event = json.loads(line) if line.startswith(b'{"') else {"note": line.decode(errors="replace").strip()}
            if "answer" in event:
                return dict(event["answer"])
            listen(event)
        raise BipoleError(f"bipole's process ended with status {self.process.wait()} before it answered: was it killed for lack of memory?")

    def close_pipes(self) -> None:
        for pipe in self.pipes:
            pipe.close()

    def stop(self) -> None:
        """End the process, and wait until it has removed any partial output."""
        _living.discard(self)
        self.close_pipes()
        if sys.platform != "win32":  # A fork that Python knows nothing of may hold the pipes open.
            self.process.terminate()
        try:
            self.process.wait(_SECONDS_TO_CLEAN_UP)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


# Each change to these is one atomic operation, so there is no lock for a fork to inherit.
_living: set[_Worker] = set()
_idle: list[_Worker] = []
_inherited: list[_Worker] = []  # kept, or Python would warn that it left their processes running


def ask(request: dict[str, Any], listen: Callable[[dict[str, Any]], None]) -> dict[str, Any]:
    """Give a request to a worker and its events to listen, and return its answer."""
    line = json.dumps(request, ensure_ascii=False).encode() + b"\n"
    worker = _take()
    try:
        answer = worker.ask(line, listen)
    except BaseException:
        worker.stop()
        raise
    _idle.append(worker)
    return answer


def _take() -> _Worker:
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            break
        if worker.process.poll() is None and worker.environment == dict(os.environ):
            return worker
        worker.stop()
    return _Worker()


@atexit.register
def _stop_all() -> None:
    for worker in list(_living):
        worker.stop()


def _leave_to_parent() -> None:
    for worker in _living:
        worker.close_pipes()
    _inherited.extend(_living)
    _living.clear()
    _idle.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_leave_to_parent)
