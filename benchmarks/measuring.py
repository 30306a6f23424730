"""Timing, peak memory, and the tables that the benchmarks print."""

import multiprocessing
import time
from pathlib import Path

import psutil
from contenders import CONTENDERS, SelfTimed, warm_up

from sigcat._paper.data.planted import planted
from sigcat.metrics import clustering_scores

# A short call is repeated until this much time is spent, and its fastest time is kept.
STEADY_SECONDS = 1.0


def timed(call, steady_seconds=STEADY_SECONDS, most_repeats=5):
    times = []
    while not times or (sum(times) < steady_seconds and len(times) < most_repeats):
        start = time.perf_counter()
        result = call()
        seconds, result = result if isinstance(result, SelfTimed) else (time.perf_counter() - start, result)
        times.append(seconds)
    return min(times), result


def _megabytes(field):
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status[field].split()[0]) * 1024 / 1e6


def _fit_planted(name, shape, threads, pipe):
    X, truth = planted(*shape, seed=0)
    warm_up(name, threads)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = _megabytes("VmRSS")
    pipe.send("started")
    seconds, labels = timed(lambda: CONTENDERS[name](X, shape[3], 0, threads), 6 * STEADY_SECONDS)
    peak = float("nan") if name == "poLCA" else _megabytes("VmHWM") - before  # R is another process.
    pipe.send({"seconds": seconds, "peak_mb": peak, "ari": clustering_scores(truth, labels)["ari"]})


def on_planted(name, shape, threads, most_seconds):
    """One fit in a process of its own, for its peak memory beyond the input. None if it ran out of time."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_fit_planted, args=(name, shape, threads, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(most_seconds) else None
    finally:
        for child in psutil.Process(process.pid).children(recursive=True):
            child.kill()
        process.kill()
        process.join()


def show(title, table, folder):
    folder.mkdir(parents=True, exist_ok=True)
    table.to_csv(folder / f"{title}.csv")
    print(f"\n## {title}\n\n{table.to_markdown(floatfmt='.4g')}", flush=True)
