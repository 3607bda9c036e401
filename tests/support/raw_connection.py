"""A whole exchange in virtual time, and one client's line to it, seen as raw bytes."""

import re

from bumpex.server.control.catalog import ACTIONS
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange
from tests.support.virtual_exchange import START_NS
from tests.support.wire_text import frame, timestamp

CLOSED = "closed"
ORDER = "21=1|55=ABCD|54=1|60=20170724-14:00:00|38=100|40=2|44=10|"
_SHOWN = ("35", "34", "43", "97", "7", "16", "36", "11", "112")


class Line:
    def __init__(self, comp_id="BROKER1", **settings):
        self.comp_id, self.clock = comp_id, VirtualClock(0)
        given = load_checked_settings({"empty": True, "date": "2017-07-24"}, settings)
        self.driver = VirtualExchange(given, self, START_NS, self.clock)
        self.driver.start()
        self.exchange = self.driver.exchange
        self.session = self.exchange.acceptor.sessions[comp_id]
        self.connection, self.seq = 0, 1
        self.arrived = []

    def log_on(self, terms="98=0|108=30|", version="FIX.4.2"):
        self.connection += 1
        self.version = version
        self.exchange.connect(self.connection, "127.0.0.1:50000")
        return self.ask("A", terms)

    def frame(self, msg_type, rest=""):
        self.seq += 1
        now = timestamp(self.clock.time_ns)
        header = f"35={msg_type}|34={self.seq - 1}|49={self.comp_id}|52={now}|56=XASE|"
        return frame(header + rest, self.version)

    def write(self, data):
        self.exchange.receive(self.connection, data, self.clock.time_ns)

    def ask(self, msg_type, rest=""):
        self.write(self.frame(msg_type, rest))
        return self.wait(0.001)

    def order(self, name):
        return self.ask("D", f"11={name}|{ORDER}")

    def act(self, step, **fields):
        ACTIONS[step].operation(session=self.comp_id, **fields).perform(self.exchange)
        return self.wait(0.001)

    def wait(self, seconds):
        """The telling tags of what arrives meanwhile. `raw` has the bytes."""
        self.driver.run_until(self.clock.time_ns + round(seconds * 10**9))
        self.raw, self.arrived = self.arrived, []
        return [each if each is CLOSED else _brief(each) for each in self.raw]

    def send(self, connection, data):
        self.arrived += [CLOSED] if data is None else re.findall(rb"(?s)8=.*?\x0110=...\x01", data)

    def publish(self, feed, packet):
        pass

    def consumed(self, connection, size):
        pass


def _brief(message):
    fields = dict(field.split("=", 1) for field in message.decode("latin-1").split("\x01")[:-1])
    return "|".join(f"{tag}={fields[tag]}" for tag in _SHOWN if tag in fields)
