import os
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import lpso
from tests.optimize.helpers import assert_same, run

pytestmark = pytest.mark.filterwarnings("ignore:the recipe gives one point")


def test_a_closure_gives_the_same_result_on_two_workers():
    centre, parent = 1.5, os.getpid()
    one = run(lambda x, k: k * abs(x - centre).sum(), args=(2,), workers=1, budget=200)

    def elsewhere(x, k):
        return k * abs(x - centre).sum() * (os.getpid() != parent)

    assert_same(run(elsewhere, args=(2,), workers=2, budget=200), one)


def test_an_exception_in_a_worker_reaches_the_caller_and_no_worker_is_left(tmp_path):
    class Diverged(Exception):
        def __init__(self, step, reason):
            super().__init__(f"step {step}: {reason}")
            self.step, self.lock = step, threading.Lock()

    calls = []

    def objective(x):
        (tmp_path / str(os.getpid())).touch()
        calls.append(x)
        if len(calls) == 7:
            raise Diverged(7, "too stiff")
        return 0.0

    with pytest.raises(Diverged, match=r"^step 7: too stiff$") as raised:
        run(objective, workers=2)
    assert raised.value.step == 7
    workers = [int(file.name) for file in tmp_path.iterdir()]
    assert workers
    assert not any(map(psutil.pid_exists, workers))


def test_an_objective_that_cannot_be_sent():
    lock = threading.Lock()
    with pytest.raises(lpso.InputError, match="cannot be sent to workers"):
        run(lambda x: lock.locked(), workers=2)


def test_the_map_of_a_pool():
    with ThreadPoolExecutor(2) as pool:
        assert_same(run(workers=pool.map), run(workers=1))
    with pytest.raises(lpso.InputError, match="gave 0 values"):
        run(workers=lambda function, points: [])


def test_the_map_of_a_dask_client():
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "n_workers": 1, "host": "127.0.0.1", "protocol": "tcp"}
    with distributed.Client(dashboard_address="127.0.0.1:0", **local) as client:
        assert_same(run(workers=client.map, budget=120), run(workers=1, budget=120))
