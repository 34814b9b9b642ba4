"""Timing a command, and printing tables."""

import os
import platform
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

THREADS = 2


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Outcome(NamedTuple):
    """Of one tool on one data set."""

    tool: str
    size: int
    pack: Cost
    unpack: Cost
    sample_seconds: float | None
    fetch_seconds: float | None
    is_exact: bool


def measure(*words: object, output: Path | None = None, folder: Path | None = None) -> Cost:
    """Wall time and peak memory. GNU time takes the memory, as a child of this process would start with all of ours."""
    with tempfile.NamedTemporaryFile("r") as report, open(output or os.devnull, "wb") as sink:
        command = ["time", "-f", "%M", "-o", report.name, *map(str, words)]
        started = time.perf_counter()
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sink, stderr=subprocess.PIPE, cwd=folder)
        seconds = time.perf_counter() - started
        if done.returncode:
            raise subprocess.CalledProcessError(done.returncode, command[5:], stderr=done.stderr)
        return Cost(seconds, int(report.read()) * 1024 / 1e6)


def median_cost(costs: Sequence[Cost]) -> Cost:
    return Cost(sorted(cost.seconds for cost in costs)[len(costs) // 2], max(cost.megabytes for cost in costs))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in [headings, ["---"] * len(headings), *rows]:
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)


def hardware() -> str:
    details = Path("/proc/cpuinfo").read_text().splitlines() if os.path.exists("/proc/cpuinfo") else []
    model = next((line.partition(":")[2].strip() for line in details if line.startswith("model name")), None)
    return f"{os.cpu_count()} cores of {model or platform.machine()}, Python {platform.python_version()}"
