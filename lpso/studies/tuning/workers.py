"""Workers that stay for a whole search, whose many small studies would each start their own."""

import os
from collections.abc import Sequence

from lpso.studies.dispatch import Dispatcher
from lpso.studies.plan import register
from lpso.studies.pools import Pool, open_pool
from lpso.studies.results import Results, read_study
from lpso.studies.running import count_workers
from lpso.studies.store import open_store
from lpso.studies.study import Study


class StandingWorkers:
    """Runs studies into one folder. The workers start with the first run that is not stored."""

    def __init__(
        self, out: str | os.PathLike[str], workers: int | None, scheduler: str | None
    ) -> None:
        self._out, self._scheduler = out, scheduler
        self._count = count_workers(workers, scheduler)
        self._pool: Pool | None = None

    def run(self, studies: Sequence[Study]) -> list[Results]:
        with open_store(self._out, create=True) as store:
            descriptions, plan = register(studies, store)
            if plan.cells:
                self._pool = self._pool or open_pool(self._count, self._scheduler)
                for rows in Dispatcher(plan, self._pool):
                    store.add_runs(rows)
        return [read_study(self._out, description) for description in descriptions]

    def close(self) -> None:
        if self._pool:
            self._pool.close()
