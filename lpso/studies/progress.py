"""Telling someone how a study is going."""

import sys
from typing import Any

from lpso.studies.estimate import estimate_seconds, in_words
from lpso.studies.plan import Plan
from lpso.studies.store import Row
from lpso.studies.study import counted

_LONG_SECONDS = 10


class Watcher:
    """Hears a study's progress, and says nothing."""

    def start(self, plan: Plan, workers: int) -> None:
        pass

    def advance(self, rows: list[Row]) -> None:
        pass

    def stop(self) -> None:
        pass


class ProgressBar(Watcher):
    """Says on stderr what is left and about how long it will take; on a terminal, draws a bar."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._done = self._failed = 0

    def start(self, plan: Plan, workers: int) -> None:
        from rich import progress
        from rich.console import Console

        self._total = len(plan)
        if not self._total:
            print("Every run is already stored.", file=sys.stderr)
            return
        seconds = estimate_seconds(plan)
        stored = f"{counted(plan.stored, 'run')} already stored; " if plan.stored else ""
        words = f"{stored}{counted(self._total, 'run')} to do on {counted(workers, 'worker')}"
        if seconds is not None and seconds / workers > _LONG_SECONDS:
            words += f", in about {in_words(seconds / workers)}"
        print(f"{words}.", file=sys.stderr, flush=True)
        console = Console(stderr=True)
        if console.is_terminal or console.is_jupyter:
            self._bar = progress.Progress(
                progress.BarColumn(),
                progress.TextColumn("{task.description}"),
                progress.TimeElapsedColumn(),
                progress.TimeRemainingColumn(),
                console=console,
                transient=True,
                refresh_per_second=4,
                speed_estimate_period=3600,
            )
            self._task = self._bar.add_task("starting", total=self._total)
            self._bar.start()

    def advance(self, rows: list[Row]) -> None:
        self._done += len(rows)
        self._failed += sum(row.failure is not None for row in rows)
        if self._bar is not None:
            failed = f", {self._failed:,} failed" if self._failed else ""
            words = f"{self._done:,}/{self._total:,} runs{failed}"
            self._bar.update(self._task, advance=len(rows), description=words)

    def stop(self) -> None:
        if self._bar is not None:
            self._bar.stop()
