"""Keeps a worker from harming the database: it ends with the server, and when it outgrows its memory limit."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from graphpith_procedures.worker.memory import over_the_limit

_POLL_SECONDS = 0.05
_CENSUS_SECONDS = 0.5  # Finding child processes means listing every process, so it is done less often.
_LAST_WORDS = "graphpith worker ends: "  # The jar gives the rest of this line to the caller.
_PR_SET_PDEATHSIG = 1


class Watchdog:
    def __init__(self, server_pid: int, memory_limit: int) -> None:
        self._memory_limit = memory_limit
        self._server = psutil.Process(server_pid)
        self._worker = psutil.Process()
        self._children: list[psutil.Process] = []
        self._in_call = threading.Event()

    def start(self) -> None:
        if sys.platform == "linux":
            # This works even while an extension holds the interpreter's lock, when the thread below cannot run.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
            with suppress(OSError):  # When the computer runs out of memory, the kernel should pick us, not Neo4j.
                Path("/proc/self/oom_score_adj").write_text("1000")
        threading.Thread(target=self._patrol, daemon=True).start()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """An idle worker needs no watch: it does not grow, and it sees its pipe close."""
        self._in_call.set()
        try:
            yield
        finally:
            self._in_call.clear()

    def _patrol(self) -> None:
        while self._in_call.wait():
            for _ in range(round(_CENSUS_SECONDS / _POLL_SECONDS)):
                time.sleep(_POLL_SECONDS)
                self._check()
            self._children = self._worker.children(recursive=True)

    def _check(self) -> None:
        if not self._server.is_running():
            self._end("The server has gone.")
        if sum(map(_resident_bytes, [self._worker, *self._children])) > self._memory_limit:
            self._end(over_the_limit("The call passed", self._memory_limit))

    def _end(self, reason: str) -> None:
        for child in self._children:
            with suppress(psutil.Error):
                child.kill()
        with suppress(OSError):
            os.write(2, f"\n{_LAST_WORDS}{reason}\n".encode())
        os._exit(1)


def _resident_bytes(process: psutil.Process) -> int:
    """0 for a process that has ended."""
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0
