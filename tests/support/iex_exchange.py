"""The exchange's bench, with IEX's profile."""

from bumpex.initiator import Initiator
from tests.support.virtual_exchange import Bench


class IexBench(Bench):
    def __init__(self, version="4.2", **settings):
        super().__init__(version, profile="iex", **settings)

    def connect(self, number):
        self.members[number] = Initiator(f"BROKER{number}", "IEXG", self.version)
        self.exchange.connect(number, "test")
