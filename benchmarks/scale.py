"""Growth with the size of the job, memory, and workers."""

import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import zalms
from benchmarks.tools import comparisons, duration, fastest, verdict

EXP = zalms.paper_experiment()
# Not ru_maxrss: a child process inherits that from its parent.
PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def tenfold(function, **size):
    usual, large = fastest(partial(function, EXP), partial(function, EXP, **size), repeats=9)
    ((name, value),) = size.items()
    return (
        f"`{function.__name__}`, {value:,} {name}: {duration(large)}",
        f"{value // 10:,}: {duration(usual)}",
        f"{large / usual:.1f} times the time",
        verdict("11", large / usual <= 11),
    )


def peak_megabytes(runs):
    code = f"import zalms; zalms.simulate(zalms.paper_experiment(), runs={runs}); {PEAK}"
    return int(subprocess.check_output([sys.executable, "-c", code])) * 1024 / 1e6


def memory():
    small, large = peak_megabytes(10_000), peak_megabytes(100_000)
    return (
        f"`simulate`, 100,000 runs: {large:.0f} MB",
        f"10,000: {small:.0f} MB",
        f"{large / small:.2f} times the memory",
        verdict("500 MB", large < 500),
    )


def workers(pool, kind):
    with pool(1) as one, pool(2) as two:
        jobs = [partial(zalms.simulate, EXP, runs=20_000, executor=e) for e in (one, two)]
        alone, together = fastest(*jobs)
    return (
        f"`simulate`, 20,000 runs on two {kind}: {duration(together)}",
        f"one: {duration(alone)}",
        f"{alone / together:.2f} times as fast",
        verdict("1.6", alone / together >= 1.6),
    )


def measure():
    rows = [
        tenfold(zalms.simulate, runs=5000),
        tenfold(zalms.simulate, iterations=10_000),
        tenfold(zalms.predict, iterations=10_000),
        memory(),
        workers(ProcessPoolExecutor, "processes"),
        workers(ThreadPoolExecutor, "threads"),
    ]
    return comparisons("Scale", rows)
