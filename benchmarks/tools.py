"""Timing, and Markdown for the results."""

from time import perf_counter


def fastest(*jobs, repeats=5):
    """The best time of each job. They take turns, so that a busy spell slows them all."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for k, job in enumerate(jobs):
            start = perf_counter()
            job()
            best[k] = min(best[k], perf_counter() - start)
    return best


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{float(f'{seconds / size:.3g}'):g} {unit}"


def verdict(target, met):
    return f"{target}: {'met' if met else '**missed**'}"


def section(title, header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(map(str, row))} |\n" for row in lines)


def comparisons(title, rows):
    return section(title, ["Work", "Beside", "Result", "Target"], rows)
