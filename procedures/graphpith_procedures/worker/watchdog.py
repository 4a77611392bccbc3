"""Keeps a worker from harming the database: it ends with the server, and when it outgrows its memory limit."""

import ctypes
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from graphpith_procedures.worker.memory import over_the_limit

_POLL_SECONDS = 0.05
_LAST_WORDS = "graphpith worker ends: "  # The jar gives the rest of this line to the caller.
_PR_SET_PDEATHSIG = 1


def watch(server_pid: int, memory_limit: int) -> None:
    if sys.platform == "linux":
        # This works even while an extension holds the interpreter's lock, when the thread below cannot run.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with suppress(OSError):  # When the computer runs out of memory, the kernel should pick us and not Neo4j.
            Path("/proc/self/oom_score_adj").write_text("1000")
    threading.Thread(target=_patrol, args=(psutil.Process(server_pid), memory_limit), daemon=True).start()


def _patrol(server: psutil.Process, memory_limit: int) -> None:
    worker = psutil.Process()
    while _is_alive(server):
        if worker.memory_info().rss > memory_limit:
            os.write(2, f"\n{_LAST_WORDS}{over_the_limit('The call passed', memory_limit)}\n".encode())
            break
        time.sleep(_POLL_SECONDS)
    os._exit(1)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
