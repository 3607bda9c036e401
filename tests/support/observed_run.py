"""`certify --observe` in virtual time, with an `UnguidedClient` on the other end."""

from functools import cache

from bumpex.initiator import timestamp
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.market.calendar import start_time_ns
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.certify.checklist import CaseSelection
from bumpex.server.testing.certify.observe.checklist import select_observed_cases
from bumpex.server.testing.certify.observe.launcher import build_observe_settings
from bumpex.server.testing.certify.observe.log_grading import GradedLog
from bumpex.server.testing.certify.observe.observer import ObserveOptions, Observer
from bumpex.server.testing.certify.run_settings import client_session
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange
from tests.support.times import DATE, START_NS
from tests.support.unguided_client import UnguidedClient

TIMEOUT_S = 4


@cache
def _base_settings():
    feeds = {"xdp_a": [], "xdp_b": [], "cqs": [], "cts": []}
    return load_checked_settings({"date": DATE, "feeds": feeds})


class ObservedRun:
    """It stands in for the live exchange, for the transport, and for the client's socket."""

    def __init__(
        self,
        *faults,
        seed=0,
        duration_s=30,
        tick_s=0.02,
        selection=None,
        allows_disruptions=True,
        **client,
    ):
        dialect = "pillar" if client.get("is_pillar") else "standard"
        settings = _base_settings().model_copy(update={"seed": seed})
        settings = build_observe_settings(settings, [client_session(settings, "FIRM", dialect)])
        start_ns = start_time_ns(settings, START_NS)
        self.clock, self.connection, self.notices = VirtualClock(start_ns), 0, []
        self.client = UnguidedClient(self, *faults, seed=seed, **client)
        driver = VirtualExchange(settings, self, start_ns, self.clock)
        self.exchange = driver.exchange
        driver.start()
        selection = selection or CaseSelection(dialect)
        self.checklist = select_observed_cases([], selection, allows_disruptions)
        options = ObserveOptions(self.checklist, ["FIRM"], TIMEOUT_S, duration_s)
        self.observer = Observer(self, options, self.notices.append)
        while self.observer.end_reason is None:
            self.client.tick(self.clock.time_ns)
            driver.run_until(self.clock.time_ns + round(tick_s * 10**9))
            self.observer.tick()
        self.report = self.observer.report()

    def log_lines(self):
        """The client's log, as QuickFIX writes it."""
        messages = (
            (ns, b"8=FIX" + e) for ns, data in self.client.log for e in data.split(b"8=FIX")[1:]
        )
        return [f"{timestamp(ns)} : {data.decode()}\n" for ns, data in messages]

    def grade_log(self, path, lines=None):
        path.write_text("".join(self.log_lines() if lines is None else lines))
        return GradedLog([path], (), None).grade(self.checklist, TIMEOUT_S, False)

    # The live exchange

    def connect_in_process(self, connection, peer):
        self.exchange.connect(connection, peer)

    def receive_in_process(self, connection, data, at_ns):
        self.exchange.receive(connection, data, at_ns)

    # The transport

    def send(self, connection, data):
        if connection == self.connection:
            self.client.on_bytes(data, self.clock.time_ns)

    def publish(self, feed, packet):
        pass

    def consumed(self, connection, size):
        pass

    # The client's socket

    def connect(self):
        self.connection = abs(self.connection) + 1
        self.exchange.connect(self.connection, "127.0.0.1:50000")

    def write(self, data):
        if self.connection > 0:
            self.exchange.receive(self.connection, data, self.clock.time_ns)

    def close(self):
        if self.connection > 0:
            self.exchange.disconnect(self.connection)
            self.connection = -self.connection


def cases_with(report, outcome):
    return {case.id: case for case in report.cases if case.outcome == outcome}
