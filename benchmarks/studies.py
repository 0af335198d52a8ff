"""How studies scale: with workers, and with the number of runs.

Each study runs in a new process and a new folder, and is timed whole, start-up included.
Run it on an otherwise idle machine: python benchmarks/studies.py [workers] [size]
"""

import json
import subprocess
import sys
import tempfile
import time

SCRIPT = """
import json, resource, sys, lpso
folder, workers, arguments = sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3])
results = lpso.run_study(lpso.Study(**arguments), folder, workers=workers)
assert not results.missing and not results.failures
own, workers = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
megabyte = 2**20 if sys.platform == "darwin" else 2**10
cpu = own.ru_utime + own.ru_stime + workers.ru_utime + workers.ru_stime
print(json.dumps([cpu, own.ru_maxrss / megabyte, results.errors.sum()]))
"""


def measure(workers, **study):
    """Seconds by the clock and on the processor, peak megabytes, and the sum of all errors."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-c", SCRIPT, folder, str(workers), json.dumps(study)]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        return time.perf_counter() - start, *json.loads(output)


def workers():
    study = {"variants": ["pso", "gl-pso"], "problems": "classic", "dims": 30}
    measure(1, **study, budget=100, runs=1)
    one, two = (measure(count, **study, budget=300_000, runs=20) for count in (1, 2))
    print(f"640 runs of 300,000 evaluations: one worker {one[0]:.1f} s, two {two[0]:.1f} s")
    print(f"  {one[0] / two[0]:.2f} times as fast; the same numbers: {one[-1] == two[-1]}")


def size():
    study = {"variants": "pso", "problems": ["classic/sphere", "classic/ackley"], "dims": 5}
    measure(1, **study, budget=100, runs=1)
    small, large = (measure(1, **study, budget=100, runs=runs) for runs in (5_000, 50_000))
    for runs, (seconds, cpu, peak, _) in (("10,000", small), ("100,000", large)):
        print(f"{runs} short runs: {seconds:.1f} s ({cpu:.1f} s of CPU), {peak:.0f} MB at most")
    print(f"  ten times the runs take {large[1] / small[1]:.1f} times the CPU")


if __name__ == "__main__":
    for benchmark in (workers, size):
        if benchmark.__name__ in sys.argv or not sys.argv[1:]:
            benchmark()
