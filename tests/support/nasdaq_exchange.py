"""The bench under the `nasdaq` profile, with one symbol."""

from bumpex.initiator import Initiator
from tests.support.virtual_exchange import START_NS, Bench

MIDNIGHT_NS = START_NS - 10 * 3600 * 10**9


class NasdaqBench(Bench):
    def __init__(self, version="4.2", **settings):
        symbols = [{"symbol": "ABCD", "previous_close": "10.00"}]
        super().__init__(version, profile="nasdaq", symbols=symbols, **settings)

    def connect(self, number):
        self.members[number] = Initiator(f"BROKER{number}", "XNAS", self.version)
        self.exchange.connect(number, "test")

    def skip_to(self, time, days=0):
        hours, minutes, seconds = map(int, time.split(":"))
        seconds += 60 * (minutes + 60 * (hours + 24 * days))
        self.driver.skip_to(MIDNIGHT_NS + seconds * 10**9)
