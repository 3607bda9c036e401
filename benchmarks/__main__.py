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

from benchmarks.harness import QUICK_DIVISOR, BenchHarness
from benchmarks.results import (
    TABLE_HEADER,
    BenchResult,
    RowUnavailable,
    describe_hardware,
    steal_time_s,
)
from benchmarks.rows import latency, lifecycle, overshoot, scaling, throughput, timeline
from bumpex.control import ControlError
from bumpex.process import StartError
from bumpex.server.compiled import is_compiled
from bumpex.server.tools.bench.reply_counter import RunInvalid

ROWS = {
    row.__name__.replace("_", "-"): row
    for row in (
        *(throughput.crossing, throughput.mix, throughput.cpu),
        *(timeline.rates, latency.round_trip, latency.routed, timeline.sip_lead, latency.quiet),
        overshoot.overshoot,
        *(scaling.book, scaling.symbols, scaling.sessions, scaling.memory),
        *(lifecycle.start, lifecycle.idle, lifecycle.restart, lifecycle.day),
    )
}
TIMELINE_ROWS = ("rates", "round-trip", "routed", "sip-lead", "quiet")
MAX_STEAL_FRACTION = 0.05
FAILURES = (RunInvalid, StartError, ControlError, HTTPException, TimeoutExpired, OSError)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"all, if none is named: {', '.join(ROWS)}")
    parser.add_argument("--timeline", action="store_true", help=", ".join(TIMELINE_ROWS))
    parser.add_argument(
        "--journal",
        action=argparse.BooleanOptionalAction,
        default=is_compiled(),
        help="whether those rows have the journal [only on the compiled build]",
    )
    parser.add_argument("--quick", action="store_true", help=f"sizes / {QUICK_DIVISOR}")
    parser.add_argument("--profile", action="store_true", help="sample each exchange with py-spy")
    parser.add_argument("--out", type=Path, default=Path("build/bench"), help="[build/bench]")
    options = parser.parse_args()
    options.rows += TIMELINE_ROWS * options.timeline
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; the rows are {', '.join(ROWS)}")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"--out: {options.out}: {error.strerror}")
    return options


def run_row(harness: BenchHarness, failed: list[str]) -> Iterator[BenchResult]:
    """Reports a row's failure as a result, so that the other rows still run."""
    start_s, before_s = time.monotonic(), steal_time_s()
    try:
        yield from ROWS[harness.row](harness)
        share = (steal_time_s() - before_s) / (time.monotonic() - start_s) / (os.cpu_count() or 1)
        if share > MAX_STEAL_FRACTION and not harness.quick:
            yield BenchResult(
                harness.row, f"**disturbed**: the host took {share:.0%} of the CPU time"
            )
    except RowUnavailable as why:
        yield BenchResult(harness.row, f"left out: {why}")
    except FAILURES as why:
        failed.append(harness.row)
        yield BenchResult(harness.row, f"**failed**: {' '.join(str(why).split())}")


def main() -> int:
    options, start_s = parse_options(), time.monotonic()
    harness = BenchHarness(options.out, options.quick, options.profile, options.journal)
    notes = [f"{describe_hardware()}. Load average {os.getloadavg()[0]:.1f} at the start."]
    notes.append(f"The timeline's rows run {'with' if options.journal else 'without'} the journal.")
    if harness.quick:
        notes.append(
            f"A quick run, at 1/{QUICK_DIVISOR} of the sizes: it only shows that rows work."
        )
    if harness.profiling:
        notes.append("The profiler was running, and took its share of the cores.")
    report = {
        "version": 1,
        "hardware": describe_hardware(),
        "quick": harness.quick,
        "profiled": harness.profiling,
        "timeline_journal": options.journal,
    }
    lines, records, failed = [*notes, "", TABLE_HEADER], [], []
    print(*lines, sep="\n", flush=True)
    for harness.row in options.rows or ROWS:
        for result in run_row(harness, failed):
            print(result.table_row(), flush=True)
            lines.append(result.table_row())
            records.append({"row": harness.row, **result._asdict()})
        # The results are saved after each row, so that an interrupted run keeps them.
        (harness.folder / "results.md").write_text("\n".join(lines) + "\n")
        text = json.dumps({**report, "results": records}, indent=2, ensure_ascii=False)
        (harness.folder / "results.json").write_text(text + "\n")
    print(f"\n{time.monotonic() - start_s:.0f} s. Saved in {harness.folder}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
