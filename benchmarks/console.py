"""Measures what an open console costs the exchange, and a client that is trading on it.

A second process asks what the page asks, for one view at a time. The views take turns with no
console at all, so that the machine's moods fall on each alike.
"""

import argparse
import threading
import time
from collections import Counter
from contextlib import contextmanager
from multiprocessing import Event, Process
from pathlib import Path

import httpx

from benchmarks.book_loads import resting_orders, send_in_batches
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import SYMBOL, crossing_orders
from bumpex.server.tools.bench.round_trips import percentile, round_trips_us
from bumpex.server.tools.bench.server_process import ServerProcess, config_text

MARKET_TOPICS = "status,depth,trades,symbols,reports"
VIEWS = {
    "closed": (None, None),
    "market": (MARKET_TOPICS, None),
    "auction": (f"{MARKET_TOPICS},auction", None),
    "orders": ("status,positions", "/api/orders?limit=50"),
    "sessions": ("status,values,sessions,refusals", "/api/messages?heartbeats=false&limit=40"),
    "delay": ("status,delay,lead", None),
    "feeds": ("status,feeds", None),
}
WARM_UP_S = 0.5
ON_TARGET_US = 25


def run_console_client(url, topics, polled_path, started):
    def poll():
        while polled_path:
            api.get(polled_path).raise_for_status()
            time.sleep(1)

    api = httpx.Client(base_url=url, trust_env=False)
    threading.Thread(target=poll, daemon=True).start()
    with api.stream(
        "GET", "/api/console/stream", params={"topics": topics, "symbol": SYMBOL}
    ) as stream:
        for _ in stream.iter_raw():
            started.set()


@contextmanager
def open_console(url, topics, polled_path):
    started = Event()
    watcher = Process(
        target=run_console_client, args=(url, topics, polled_path, started), daemon=True
    )
    if topics:
        watcher.start()
        started.wait(30)
    time.sleep(WARM_UP_S)
    yield
    if topics:
        watcher.terminate()
        watcher.join()


def on_cpu_ms(pid):
    """Reads the kernel scheduler's CPU time in nanoseconds, since clock ticks are too coarse."""
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e6


def count_on_target(url):
    """How many of the members' messages have left the delay on target, and how many have not."""
    paths = httpx.get(f"{url}/api/delay/distribution", trust_env=False).json()
    counts = Counter()
    for path in (paths["from_member"], paths["to_member"]):
        for bucket in path["buckets"]:
            end_us = bucket["up_to"] or float("inf")
            counts[end_us <= path["target"] + ON_TARGET_US] += bucket["count"]
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--resting", type=int, default=2000, help="orders on the book")
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--orders", type=int, default=300, help="in each view's turn")
    parser.add_argument("--rate", type=int, default=250, help="orders a second")
    parser.add_argument("--idle-s", type=float, default=2, help="for each view's CPU time")
    options = parser.parse_args()

    trips_us, cpu_ms = {name: [] for name in VIEWS}, {}
    on_target = {name: Counter() for name in VIEWS}
    with ServerProcess(config_text()) as server:
        server.wait_until_ready()
        url = f"http://127.0.0.1:{server.http_port}"
        with LoadClient(server.fix_port) as client:
            send_in_batches(client, resting_orders, options.resting)
            for _ in range(options.rounds):
                for name, view in VIEWS.items():
                    with open_console(url, *view):
                        script, before = crossing_orders(options.orders), count_on_target(url)
                        trips_us[name] += round_trips_us(client, script, options.rate)
                        on_target[name] += count_on_target(url) - before
            for name, view in VIEWS.items():
                with open_console(url, *view):
                    before_ms = on_cpu_ms(server.pid)
                    time.sleep(options.idle_s)
                    cpu_ms[name] = (on_cpu_ms(server.pid) - before_ms) / options.idle_s
    print(
        "View       CPU at rest, ms/s   On target   Round trip, us: least     p50     p90     p99"
    )
    for name, trips in trips_us.items():
        figures = "".join(f"{percentile(trips, each):8.0f}" for each in (50, 90, 99))
        share = on_target[name][True] / on_target[name].total()
        print(f"{name:<10} {cpu_ms[name]:17.1f} {share:11.1%} {min(trips):23.0f}{figures}")


if __name__ == "__main__":
    main()
