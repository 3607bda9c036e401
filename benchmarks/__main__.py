"""Runs rows of the benchmark, and prints them as a Markdown table."""

import argparse
import json
import os
import sys
import time
from collections.abc import Iterator
from http.client import HTTPException
from pathlib import Path
from subprocess import TimeoutExpired

from benchmarks.results import HEADING, Result, Unavailable, hardware, stolen_s
from benchmarks.rig import QUICK_DIVISOR, Rig
from benchmarks.rows import latency, lifetime, overshoot, scaling, throughput
from bumpex.control import ControlError
from bumpex.process import StartError
from bumpex.server.tools.bench.tally import Spoiled

ROWS = {
    row.__name__.replace("_", "-"): row
    for row in (
        *(throughput.crossing, throughput.mix, throughput.cpu),
        *(latency.round_trip, latency.routed, overshoot.overshoot, latency.quiet),
        *(scaling.book, scaling.symbols, scaling.sessions, scaling.memory),
        *(lifetime.start, lifetime.idle, lifetime.restart, lifetime.day),
    )
}
NOTABLE_STEAL = 0.05
FAILURES = (Spoiled, StartError, ControlError, HTTPException, TimeoutExpired, OSError)


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"all, if none is named: {', '.join(ROWS)}")
    parser.add_argument("--quick", action="store_true", help=f"sizes / {QUICK_DIVISOR}")
    parser.add_argument("--profile", action="store_true", help="sample each exchange with py-spy")
    parser.add_argument("--out", type=Path, default=Path("build/bench"), help="[build/bench]")
    options = parser.parse_args()
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; the rows are {', '.join(ROWS)}")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"--out: {options.out}: {error.strerror}")
    return options


def results_of(rig: Rig, failed: list[str]) -> Iterator[Result]:
    """One row's trouble does not cost the others their run."""
    start_s, before_s = time.monotonic(), stolen_s()
    try:
        yield from ROWS[rig.row](rig)
        share = (stolen_s() - before_s) / (time.monotonic() - start_s) / (os.cpu_count() or 1)
        if share > NOTABLE_STEAL and not rig.quick:
            yield Result(rig.row, f"**disturbed**: the host took {share:.0%} of the CPU time")
    except Unavailable as why:
        yield Result(rig.row, f"left out: {why}")
    except FAILURES as why:
        failed.append(rig.row)
        yield Result(rig.row, f"**failed**: {' '.join(str(why).split())}")


def main() -> int:
    options, start_s = read_options(), time.monotonic()
    rig = Rig(options.out, options.quick, options.profile)
    notes = [f"{hardware()}. Load average {os.getloadavg()[0]:.1f} at the start."]
    if rig.quick:
        notes.append(
            f"A quick run, at 1/{QUICK_DIVISOR} of the sizes: it only shows that rows work."
        )
    if rig.profiling:
        notes.append("The profiler was running, and took its share of the cores.")
    report = {"version": 1, "hardware": hardware(), "quick": rig.quick, "profiled": rig.profiling}
    lines, records, failed = [*notes, "", HEADING], [], []
    print(*lines, sep="\n", flush=True)
    for rig.row in options.rows or ROWS:
        for result in results_of(rig, failed):
            print(result.line(), flush=True)
            lines.append(result.line())
            records.append({"row": rig.row, **result._asdict()})
        # After each row, so that a run that is cut short keeps what it found.
        (rig.folder / "results.md").write_text("\n".join(lines) + "\n")
        text = json.dumps({**report, "results": records}, indent=2, ensure_ascii=False)
        (rig.folder / "results.json").write_text(text + "\n")
    print(f"\n{time.monotonic() - start_s:.0f} s. Saved in {rig.folder}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
