"""How finely a run is cut."""

_ROUND_TRIP = 0.01
"""About what one part costs the client and the scheduler, in seconds."""


def first_part_count(threads: int) -> int:
    """Enough to even out the load, but few on a cluster that the client can hardly keep busy."""
    return min(8 * threads, 2 * threads + 128)


def pace(elapsed: float, threads: int, waiting: int, load_time: float) -> tuple[float, int]:
    """The next part's slice in seconds, and the most parts to cut its rest into."""
    # Long slices lose fewer learned clauses; short ones leave less idle time at the end.
    seconds, rest = min(max(elapsed / 40, 1.0), 30.0), 2
    if waiting < threads:
        seconds, rest = seconds / 4, 8
    return max(seconds, 10 * load_time, threads * _ROUND_TRIP), rest


def exchange_wait(elapsed: float) -> float:
    """The seconds after which a member that has found nothing asks for the others' finds."""
    return min(max(elapsed / 20, 0.2), 1.0)
