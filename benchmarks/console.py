"""Measures what an open console costs the exchange, and a client that is trading on it.

A second process asks what the page asks, for one view at a time. The views take turns with no
console at all, so that the machine's moods fall on each alike.
"""

import argparse
import statistics
import threading
import time
from contextlib import contextmanager
from multiprocessing import Event, Process

import httpx
from delay import DELAY_US, running

MARKET = "status,depth,trades,symbols,reports"
VIEWS = {
    "closed": (None, None),
    "market": (MARKET, None),
    "auction": (f"{MARKET},auction", None),
    "orders": ("status", "/api/orders?limit=50"),
    "sessions": ("status,sessions,refusals", "/api/messages?heartbeats=false&limit=40"),
    "delay": ("status,delay,lead", None),
}
SETTLING_S = 0.5


def watch(url, topics, polled, started):
    def poll():
        while polled:
            api.get(polled).raise_for_status()
            time.sleep(1)

    api = httpx.Client(base_url=url, trust_env=False)
    threading.Thread(target=poll, daemon=True).start()
    with api.stream("GET", "/api/console/stream", params={"topics": topics}) as stream:
        for _ in stream.iter_raw():
            started.set()


@contextmanager
def watching(url, topics, polled):
    started = Event()
    watcher = Process(target=watch, args=(url, topics, polled, started), daemon=True)
    if topics:
        watcher.start()
        started.wait(30)
    time.sleep(SETTLING_S)
    yield
    if topics:
        watcher.terminate()
        watcher.join()


def rest_orders(venue, count):
    for n in range(count):
        side, cents = (1, 999 - n % 80) if n % 2 else (2, 1011 + n % 80)
        venue.exchange(venue.order(side, 100, f"{cents / 100:.2f}"), 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--resting", type=int, default=2000, help="orders on the book")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--orders", type=int, default=1000, help="in each view's turn")
    parser.add_argument("--interval-us", type=int, default=2000, help="from one order to the next")
    parser.add_argument("--idle-s", type=float, default=4, help="for each view's CPU time")
    options = parser.parse_args(namespace=argparse.Namespace(pause_us=0))

    trips_us, cpu_ms = {name: [] for name in VIEWS}, {}
    with running(DELAY_US) as venue:
        rest_orders(venue, options.resting)
        for _ in range(options.rounds):
            for name, asked in VIEWS.items():
                with watching(venue.url, *asked):
                    trips_us[name] += venue.round_trips(options.orders, options, routed=False)
        for name, asked in VIEWS.items():
            with watching(venue.url, *asked):
                before_s = venue.cpu_s()
                time.sleep(options.idle_s)
                cpu_ms[name] = (venue.cpu_s() - before_s) * 1000 / options.idle_s
    print("View       CPU at rest, ms/s   Round trip, us: least     p50     p90      p99")
    for name, trips in trips_us.items():
        cuts = statistics.quantiles(trips, n=100)
        figures = f"{min(trips):23.0f} {cuts[49]:7.0f} {cuts[89]:7.0f} {cuts[98]:8.0f}"
        print(f"{name:<10} {cpu_ms[name]:17.1f} {figures}")


if __name__ == "__main__":
    main()
