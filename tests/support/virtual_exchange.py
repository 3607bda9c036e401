"""An exchange in virtual time, with members that write their FIX by hand."""

from collections import defaultdict

from bumpex.initiator import Initiator
from bumpex.server.control import market_operations
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange
from tests.support.quickfix_dictionaries import validate

START_NS = 1_500_904_800 * 10**9  # 2017-07-24 10:00:00 in New York
REQUIRED = {"21": "1", "55": "ABCD", "60": "20170724-14:00:00"}


class Bench:
    def __init__(self, version="4.2", **settings):
        self.version = version
        self.clock = VirtualClock(0)
        self.received, self.packets = defaultdict(list), defaultdict(list)
        self.members = {}
        given = load_checked_settings({"empty": True, "date": "2017-07-24"}, settings)
        self.driver = VirtualExchange(given, self, START_NS, self.clock)
        self.exchange = self.driver.exchange
        for number in (1, 2):
            self.connect(number)
            self.write(number, "35=A|98=0|108=0")
        self.driver.start()
        self.driver.drain_delay()
        self.received.clear()
        self.packets.clear()

    @property
    def now_us(self):
        return (self.clock.time_ns - START_NS) / 1000

    def connect(self, number):
        self.members[number] = Initiator(f"BROKER{number}", "XASE", self.version)
        self.exchange.connect(number, "test")

    def encode(self, number, text):
        """Orders get the tags that FIX requires and that the text leaves out."""
        fields = dict(field.split("=", 1) for field in text.split("|"))
        msg_type = fields.pop("35")
        needed = {"D": REQUIRED, "G": REQUIRED, "F": ("55", "60"), "H": ("55",)}.get(msg_type, ())
        fields = {tag: REQUIRED[tag] for tag in needed} | fields
        pairs = [(int(tag), value) for tag, value in fields.items()]
        return self.members[number].encode(msg_type, pairs, self.clock.time_ns)

    def write(self, number, text):
        self.exchange.receive(number, self.encode(number, text), self.clock.time_ns)

    def wait_us(self, micros):
        self.driver.run_until(self.clock.time_ns + int(micros * 1000))

    def away(self, **quote):
        market_operations.SetAwayQuote(symbol="ABCD", venue="ARCX", **quote).perform(self.exchange)

    def messages(self, number):
        """All that a member has had since it last asked, once the delay is empty."""
        self.driver.drain_delay()
        return self.received.pop(number, [])

    def read(self, number, *tags):
        return [
            "|".join(f"{tag}={message[tag]}" for tag in tags if tag in message)
            for _, message in self.messages(number)
        ]

    def ask(self, number, text, *tags):
        self.write(number, text)
        return self.read(number, *tags)

    def send(self, connection, data):
        for message in self.members[connection].decode(data or b""):
            validate("".join(f"{tag}={value}\x01" for tag, value in message.pairs), self.version)
            self.received[connection].append((self.now_us, message))

    def publish(self, feed, packet):
        self.packets[feed].append((self.now_us, packet))

    def consumed(self, connection, size):
        pass
