"""Processes on this machine, which end when their work does or their parent is killed."""

from __future__ import annotations

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from lpso.engine.parts import Matrix, Vector
from lpso.errors import InputError
from lpso.optimize.objectives import as_value, as_values
from lpso.problems.checks import as_whole

MOST_WORKERS = 1024
_IDLE_SECONDS = 600
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

#: In a worker: the objective as it was sent, and then as a function.
_objective: Any = None


def count_workers(given: Any) -> int:
    if given == -1:
        from joblib import cpu_count

        return cpu_count()
    return as_whole(given, "workers, unless -1 or like map,", 1, MOST_WORKERS)


def start_processes(count: int, objective: bytes | None = None) -> Any:
    """An executor. Close it with `shutdown(kill_workers=True)`."""
    from joblib.externals import loky

    return loky.ProcessPoolExecutor(
        count,
        timeout=_IDLE_SECONDS,
        initializer=_begin,
        initargs=(os.getpid(), objective),
        env={name: os.environ.get(name, "1") for name in _THREAD_LIMITS},
    )


@contextlib.contextmanager
def in_processes(function: Callable[..., Any], count: int) -> Iterator[Callable[[Matrix], Vector]]:
    """A function of one point as one of rows. It is sent once, with its data, to each worker."""
    from concurrent.futures import FIRST_EXCEPTION, wait

    import cloudpickle

    try:
        sent = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"the objective and its args cannot be sent to workers: {error}") from None
    executor = start_processes(count, sent)

    def evaluate(rows: Matrix) -> Vector:
        futures = [executor.submit(_evaluate, row) for row in rows]
        done = wait(futures, return_when=FIRST_EXCEPTION).done
        return as_values([future.result() for future in futures if future in done], len(rows))

    try:
        yield evaluate
    finally:
        executor.shutdown(kill_workers=True)


def _evaluate(point: Vector) -> float:
    global _objective
    if isinstance(_objective, bytes):
        import cloudpickle

        _objective = cloudpickle.loads(_objective)
    return as_value(_objective(point))


def _begin(parent: int, objective: bytes | None) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it is killed."""
    global _objective
    _objective = objective

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows a launcher may stand between, and an orphan ends by idling instead.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
