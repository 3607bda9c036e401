"""Measures the delay as a client sees it, and as the exchange reports it.

Two exchanges run side by side, one with the delay and one without, both with their feeds on. One
client takes turns between them, so that the machine's moods fall on both alike. Each order crosses
a resting one; its round trip runs from just before the write to the first byte of the answer.
"""

import argparse
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from itertools import islice
from multiprocessing import Process
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from bumpex.initiator import Initiator, timestamp

DELAY_US = 350
ROUNDS = 30


def paced(options):
    """Yields when each order is due.

    The default is a fixed rate. After a fixed pause instead, the exchange without the delay is
    asked more often than the other, and has warmer caches.
    """
    while True:
        due_s = time.monotonic() + options.interval_us / 1e6
        yield
        time.sleep(options.pause_us / 1e6 or max(0, due_s - time.monotonic()))


class Venue:
    def __init__(self, process, ready, started_s):
        self.process, self.url, self.started_s = process, ready["http_url"], started_s
        self.socket = socket.create_connection((ready["host"], ready["fix_port"]))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.fix = Initiator("BROKER1", ready["comp_id"], "4.2")
        self.exchange(self.fix.encode("A", {98: 0, 108: 30, 141: "Y"}, time.time_ns()), 1)

    def api(self, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = Request(self.url + path, data, {"Content-Type": "application/json"})
        with build_opener(ProxyHandler({})).open(request) as answer:
            return json.load(answer)

    def order(self, side, qty, price):
        now_ns = time.time_ns()
        fields = {11: self.fix.next_out, 21: 1, 38: qty, 40: 2, 44: price, 54: side, 55: "ABCD"}
        return self.fix.encode("D", {**fields, 60: timestamp(now_ns)}, now_ns)

    def exchange(self, message, answers):
        """Microseconds until the first and the last read of the answers."""
        start_ns, reads, received = time.perf_counter_ns(), [], b""
        self.socket.sendall(message)
        while received.count(b"\x0110=") < answers:
            data = self.socket.recv(65536)
            reads.append((time.perf_counter_ns() - start_ns) / 1000)
            if not data:
                raise ConnectionError("the exchange closed the connection")
            received += data
        return reads[0], reads[-1]

    def round_trips(self, count, options, routed):
        if routed:
            quote = {"symbol": "ABCD", "venue": "ARCX", "ask": "10.05", "ask_size": count * 100}
            self.api("/api/away/quote", quote)
        else:
            self.exchange(self.order(2, count * 100, "10.05"), 1)
        trips_us, turns = [], paced(options)
        # Encoded beforehand: the kernel often runs a woken client on the server's own core.
        for message in [self.order(1, 100, "10.05") for _ in range(count)]:
            next(turns)
            first_us, last_us = self.exchange(message, 2 if routed else 3)
            trips_us.append(last_us if routed else first_us)
        return trips_us

    def cpu_s(self):
        return int(Path(f"/proc/{self.process.pid}/schedstat").read_text().split()[0]) / 1e9


@contextmanager
def running(delay_us):
    with tempfile.TemporaryDirectory() as folder:
        ready = Path(folder, "ready.json")
        command = [
            Path(sys.executable).with_name("bumpex"),
            "serve",
            "--empty",
            "--ready-file",
            ready,
        ]
        command += [
            "--fix-port=0",
            "--http-port=0",
            f"--delay-us={delay_us}",
            "--log-level=warning",
        ]
        start_s = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                while not ready.exists():
                    if process.poll() is not None or time.monotonic() > start_s + 30:
                        sys.exit("the exchange did not start")
                    time.sleep(0.005)
                yield Venue(process, json.loads(ready.read_text()), time.monotonic() - start_s)
            finally:
                process.terminate()


def echo(listener, wait_ns):
    connection, _ = listener.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while connection.recv(1):
        due_ns = time.monotonic_ns() + wait_ns
        while time.monotonic_ns() < due_ns:
            pass
        connection.send(b"!")


def echo_trips(count, options):
    """The same comparison for a server that only waits, which shows what the machine adds."""
    trips_us = {}
    for wait_ns in (2 * DELAY_US * 1000, 0):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            Process(target=echo, args=(listener, wait_ns), daemon=True).start()
            trips_us[socket.create_connection(listener.getsockname())] = []
    for _ in range(ROUNDS):
        for connection, trips in trips_us.items():
            for _ in islice(paced(options), count // ROUNDS):
                start_ns = time.perf_counter_ns()
                connection.send(b"?")
                connection.recv(1)
                trips.append((time.perf_counter_ns() - start_ns) / 1000)
    for connection in trips_us:
        connection.shutdown(socket.SHUT_RDWR)
    return trips_us.values()


def compare(name, delayed_us, direct_us):
    slow, fast = statistics.median(delayed_us), statistics.median(direct_us)
    print(f"{name:<21} {slow:9.1f} {fast:6.1f} {slow - fast:12.1f} {min(delayed_us):15.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1500, help="of each kind, to each exchange")
    parser.add_argument("--interval-us", type=int, default=3000, help="from one order to the next")
    parser.add_argument("--pause-us", type=int, default=0, help="after each answer, instead")
    parser.add_argument("--idle-s", type=float, default=10)
    options = parser.parse_args()

    with ExitStack() as stack:
        delayed, direct = (stack.enter_context(running(each)) for each in (DELAY_US, 0))
        print(f"Python {sys.version.split()[0]}, {os.cpu_count()} cores")
        print(f"Start to ready: {delayed.started_s:.2f} s\n")
        print("Median round trip, us   delayed   at 0   difference   least delayed")
        for name, routed in (("local fill", False), ("routed fill", True)):
            trips_us = {delayed: [], direct: []}
            for _ in range(ROUNDS):
                for venue, trips in trips_us.items():
                    trips += venue.round_trips(options.orders // ROUNDS, options, routed)
            compare(name, *trips_us.values())
        compare("bare echo (control)", *echo_trips(options.orders, options))

        print("\nAchieved delay, us      count     min     p50     p99      max")
        for name, path in delayed.api("/api/delay").items():
            print(
                "{:<21} {count:7} {min:7.1f} {p50:7.1f} {p99:7.1f} {max:8.1f}".format(name, **path)
            )

        if sys.platform == "linux" and options.idle_s:
            before_s = delayed.cpu_s()
            time.sleep(options.idle_s)
            print(f"\nIdle: {(delayed.cpu_s() - before_s) / options.idle_s:.2%} of a core")


if __name__ == "__main__":
    main()
