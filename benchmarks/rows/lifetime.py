"""Starting, idling, coming back from a crash, and a whole day."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.books import load, resting
from benchmarks.results import Result
from benchmarks.rig import Rig, cpu_s, let_rest
from bumpex.server.tools.bench.line import Line
from bumpex.server.tools.bench.listing import FEEDS, config_text
from bumpex.server.tools.bench.script import LOT, SYMBOL
from bumpex.server.tools.bench.subject import Subject
from bumpex.server.tools.bench.tally import Spoiled

DAY = Path(__file__).parents[1] / "full-day.yaml"
LONGEST_DAY_S = 120


def start(rig: Rig) -> Iterator[Result]:
    times_s = []
    for _ in range(1 if rig.quick else 5):
        with rig.exchange(FEEDS) as subject:
            times_s.append(subject.ready_s - subject.launched_s)
    took_s = median(times_s)
    yield Result("Start to ready", f"{took_s:.2f} s", "under 1.5 s", took_s < 1.5, took_s)


def idle(rig: Rig) -> Iterator[Result]:
    seconds = rig.size(10)
    with rig.exchange(FEEDS) as subject:
        let_rest(subject)
        before_s = cpu_s(subject)
        time.sleep(seconds)
        percent = 100 * (cpu_s(subject) - before_s) / seconds
    yield Result("Idle", f"{percent:.1f}% of a core", "under 2%", percent < 2, percent)


def restart(rig: Rig) -> Iterator[Result]:
    for orders in (rig.size(10_000), rig.size(100_000)):
        with Subject(config_text()) as first:
            with Line(first.wait_until_ready().fix_port) as line:
                load(line, resting, orders)
            first.crash()
            with Subject(config_text(), data_dir=first.data_dir) as second:
                restart_s = second.wait_until_ready().ready_s - second.launched_s
                _check_book(second, orders)
                takeover_s = _takeover_s(second, orders)
        for what, took_s in (("Restart", restart_s), ("Standby's takeover", takeover_s)):
            yield Result(f"{what} with {orders:,} resting orders", f"{took_s:.2f} s", value=took_s)


def day(rig: Rig) -> Iterator[Result]:
    command = [Path(sys.executable).with_name("bumpex"), "replay", DAY]
    start_s = time.monotonic()
    ran = subprocess.run(command, capture_output=True, text=True, timeout=LONGEST_DAY_S)
    took_s = time.monotonic() - start_s
    if ran.returncode:
        raise Spoiled(f"{DAY.name} did not pass: {ran.stdout}{ran.stderr}")
    measure = "A scripted full day with ten symbols, in virtual time"
    yield Result(measure, f"{took_s:.2f} s", "under 5 s", took_s < 5, took_s)


def _takeover_s(primary: Subject, orders: int) -> float:
    with Subject(config_text(), "--standby", data_dir=primary.data_dir) as standby:
        standby.wait_until_standing_by()
        let_rest(standby)
        crashed_s = time.monotonic()
        primary.crash()
        _check_book(standby.wait_until_ready(), orders)
        return standby.ready_s - crashed_s


def _check_book(subject: Subject, orders: int) -> None:
    book = subject.control.book(SYMBOL)
    if (found := sum(level.qty for level in book.bids + book.asks) // LOT) != orders:
        raise Spoiled(f"{found:,} of {orders:,} orders came back")
