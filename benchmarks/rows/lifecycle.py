"""Start-up time, idle CPU, recovery from a crash, and a full day in virtual time."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.book_loads import resting_orders, send_in_batches
from benchmarks.harness import BenchHarness, cpu_s, wait_until_idle
from benchmarks.results import BenchResult
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import LOT, SYMBOL
from bumpex.server.tools.bench.reply_counter import RunInvalid
from bumpex.server.tools.bench.server_process import FEEDS_CONFIG, ServerProcess, config_text

FULL_DAY_SCENARIO = Path(__file__).parents[1] / "full-day.yaml"
DAY_TIMEOUT_S = 120


def start(harness: BenchHarness) -> Iterator[BenchResult]:
    times_s = []
    for _ in range(1 if harness.quick else 5):
        with harness.start_exchange(FEEDS_CONFIG) as server:
            times_s.append(server.ready_s - server.launched_s)
    took_s = median(times_s)
    yield BenchResult("Start to ready", f"{took_s:.2f} s", "under 1.5 s", took_s < 1.5, took_s)


def idle(harness: BenchHarness) -> Iterator[BenchResult]:
    seconds = harness.size(10)
    with harness.start_exchange(FEEDS_CONFIG) as server:
        wait_until_idle(server)
        before_s = cpu_s(server)
        time.sleep(seconds)
        percent = 100 * (cpu_s(server) - before_s) / seconds
    yield BenchResult("Idle", f"{percent:.1f}% of a core", "under 2%", percent < 2, percent)


def restart(harness: BenchHarness) -> Iterator[BenchResult]:
    for orders in (harness.size(10_000), harness.size(100_000)):
        with ServerProcess(config_text()) as first:
            with LoadClient(first.wait_until_ready().fix_port) as client:
                send_in_batches(client, resting_orders, orders)
            first.crash()
            with ServerProcess(config_text(), data_dir=first.data_dir) as second:
                restart_s = second.wait_until_ready().ready_s - second.launched_s
                _check_book(second, orders)
                takeover_s = _takeover_s(second, orders)
        for what, took_s in (("Restart", restart_s), ("Standby's takeover", takeover_s)):
            yield BenchResult(
                f"{what} with {orders:,} resting orders", f"{took_s:.2f} s", value=took_s
            )


def day(harness: BenchHarness) -> Iterator[BenchResult]:
    command = [Path(sys.executable).with_name("bumpex"), "replay", FULL_DAY_SCENARIO]
    start_s = time.monotonic()
    ran = subprocess.run(command, capture_output=True, text=True, timeout=DAY_TIMEOUT_S)
    took_s = time.monotonic() - start_s
    if ran.returncode:
        raise RunInvalid(f"{FULL_DAY_SCENARIO.name} did not pass: {ran.stdout}{ran.stderr}")
    measure = "A scripted full day with ten symbols, in virtual time"
    yield BenchResult(measure, f"{took_s:.2f} s", "under 5 s", took_s < 5, took_s)


def _takeover_s(primary: ServerProcess, orders: int) -> float:
    with ServerProcess(config_text(), "--standby", data_dir=primary.data_dir) as standby:
        standby.wait_until_standing_by()
        wait_until_idle(standby)
        crashed_s = time.monotonic()
        primary.crash()
        _check_book(standby.wait_until_ready(), orders)
        return standby.ready_s - crashed_s


def _check_book(server: ServerProcess, orders: int) -> None:
    book = server.control.book(SYMBOL)
    if (found := sum(level.qty for level in book.bids + book.asks) // LOT) != orders:
        raise RunInvalid(f"{found:,} of {orders:,} orders came back")
