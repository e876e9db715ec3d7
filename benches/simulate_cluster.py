#!/usr/bin/env python3
"""Simulates the speed-up of a count on many workers, from the part times in a finished journal.

The first parts draw their sizes from the measured ones. A part that outlasts its slice is cut in
the proportions of a measured rest. The slices are those that `ozspace-cluster` would choose.
"""

import argparse
import heapq
import json
import random
import statistics
from dataclasses import dataclass
from pathlib import Path

from ozspace_cluster.pacing import first_part_count, pace

WORKERS = [2, 16, 128, 1024]
SEEDS = 5


@dataclass
class Measured:
    sizes: list[float]
    """The seconds of search in each first part, with all its rests."""
    cuts: list[list[float]]
    """The same for the parts of each rest."""
    load_time: float
    """What a solver process takes apart from its search."""


def read_journal(path: Path) -> Measured:
    header, *records = (json.loads(line.split("\t")[0]) for line in path.read_text().splitlines())
    first = opened = len(header["parts"])
    rests = []
    for record in records:
        rests.append(range(opened, opened + len(record["rest"])))
        opened += len(record["rest"])
    if opened != len(records) or opened == first:
        raise SystemExit(f"{path}: the run must be finished, and must have handed back a rest")
    size: dict[int, float] = {}
    for record, rest in reversed(list(zip(records, rests, strict=True))):
        size[record["part"]] = record["statistics"]["solveTime"] + sum(size[n] for n in rest)
    return Measured(
        sizes=[size[number] for number in range(first)],
        cuts=[[size[number] for number in rest] for rest in rests if rest],
        load_time=statistics.mean(r["seconds"] - r["statistics"]["solveTime"] for r in records),
    )


def scaled(shares: list[float], total: float) -> list[float]:
    factor = total / sum(shares)
    return [share * factor for share in shares]


def simulate(measured: Measured, work: float, workers: int, trip: float, seed: int) -> float:
    """The seconds until the last result is in. The client takes results one at a time."""
    dice = random.Random(seed)
    waiting = scaled(dice.choices(measured.sizes, k=first_part_count(workers)), work)
    running: list[tuple[float, list[float]]] = []
    free_at, now = [0.0] * workers, 0.0
    while waiting or running:
        while waiting and len(running) < 2 * workers:
            size = waiting.pop()
            seconds, most = pace(now, workers, len(waiting), measured.load_time)
            now += trip / 2
            end = max(now, free_at[0]) + measured.load_time + min(size, seconds)
            heapq.heapreplace(free_at, end)
            alike = [cut for cut in measured.cuts if (len(cut) > 2) == (most > 2)]
            shares = dice.choice(alike or measured.cuts)
            heapq.heappush(running, (end, scaled(shares, size - seconds) if size > seconds else []))
        end, rest = heapq.heappop(running)
        now = max(now, end) + trip / 2
        waiting.extend(reversed(rest))
    return now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("journal", type=Path)
    parser.add_argument("--trip", type=float, required=True, help="Dask's seconds for each part")
    parser.add_argument("--start", type=float, required=True, help="seconds to start and to end")
    arguments = parser.parse_args()
    measured = read_journal(arguments.journal)
    print("| One process |", " | ".join(f"{workers:,} workers" for workers in WORKERS), "|")
    print("|---" * (len(WORKERS) + 1) + "|")
    for name, work in [("a minute", 60), ("an hour", 3600), ("a day", 86400)]:
        gains = []
        for workers in WORKERS:
            times = [simulate(measured, work, workers, arguments.trip, n) for n in range(SEEDS)]
            gains.append(f"{work / (arguments.start + statistics.median(times)):.1f}x")
        print(f"| {name} |", " | ".join(gains), "|")


if __name__ == "__main__":
    main()
