"""Runs one job for each recording, on the local cores or on a Dask cluster."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from .errors import InputError, cause

Job = Callable[[str], Any]
Outcome = tuple[str, Any]  # the item, and the job's result or the exception that ended it

_CONNECT_TIMEOUT = 10  # s


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(job: Job, line: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # so that temporary files are removed
    with contextlib.suppress(EOFError, OSError):  # the scan has ended
        while True:
            line.send(job(line.recv()))


def run_locally(job: Job, items: Sequence[str], processes: int) -> Iterator[Outcome]:
    """In the order of finishing.

    The standard pools fail every waiting job when one process dies, as by running out of memory.
    Here that costs one item.
    """
    context = multiprocessing.get_context("spawn")
    waiting = list(reversed(items))
    started = []
    idle: list[Any] = []  # the pipes to processes without a job
    busy: dict[Any, str] = {}  # the others, with their items
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                if not idle:
                    near, far = context.Pipe()
                    started.append(context.Process(target=_serve, args=(job, far), daemon=True))
                    started[-1].start()
                    far.close()
                    idle.append(near)
                line = idle.pop()
                busy[line] = waiting.pop()
                with contextlib.suppress(OSError):  # shows as the end of the line below
                    line.send(busy[line])
            for line in list[Any](wait(list(busy))):
                try:
                    result = line.recv()
                    idle.append(line)
                except (EOFError, OSError):
                    result = RuntimeError("its process died, perhaps for lack of memory")
                yield busy.pop(line), result
    finally:
        for process in started:
            process.terminate()
            process.join()


def run_on_cluster(job: Job, items: Sequence[str], address: str) -> Iterator[Outcome]:
    """In the order of finishing. The workers need this package, and the same paths."""
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask: install this package with its extra, as '.[dask]'"
        ) from error
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {cause(error)}") from error
    with client:
        if not client.nthreads():
            print(f"collprob: {address} has no workers yet; waiting for one", file=sys.stderr)
        futures = {client.submit(job, item, pure=False): item for item in items}
        for future in distributed.as_completed(futures):
            try:
                result = future.result()
            except Exception as error:  # a dead worker, or one without this package
                result = error
            yield futures.pop(future), result
