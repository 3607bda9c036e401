"""An exchange in virtual time with sessions of either dialect. QuickFIX judges all it sends."""

import tempfile
from collections import defaultdict
from functools import cache
from importlib.util import find_spec
from itertools import count

from bumpex.gateway.dictionary.quickfix import pillar_dictionary_xml
from bumpex.initiator import Initiator
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange
from tests.support.quickfix_dictionaries import validate
from tests.support.virtual_exchange import START_NS

HEADER = ("50", "57", "97", "115", "116")
MPIDS = {"PILLAR1": "PLRA", "PILLAR2": "PLRB"}
ORDER = {"55": "ABCD", "54": "1", "38": "100", "40": "2", "44": "10.00"}
PILLAR_ORDER = {**ORDER, "59": "0", "528": "A", "386": "1", "336": "2"}
STANDARD_ORDER = {**ORDER, "21": "1", "60": "20170724-14:00:00"}
CANCEL = {"55": "ABCD", "54": "1", "60": "20170724-14:00:00"}


def pillar(comp_id, **settings):
    mpid = MPIDS.get(comp_id)
    return {"comp_id": comp_id, "dialect": "pillar", "password": "bumpex", "mpid": mpid} | settings


@cache
def _pillar_judge():
    import quickfix

    with tempfile.NamedTemporaryFile("w") as file:
        print(pillar_dictionary_xml(), file=file, flush=True)
        dictionary = quickfix.DataDictionary(file.name)
    return lambda text: dictionary.validate(quickfix.Message(text, dictionary, True))


class Floor:
    """A session logs on when it first writes. In a message's text, `44=` leaves that tag out."""

    def __init__(self, hours=0.0, **settings):
        """It starts `hours` after 10:00."""
        self.clock = VirtualClock(0)
        self.settings = load_checked_settings({"empty": True, "date": "2017-07-24"}, settings)
        start_ns = START_NS + round(hours * 3600) * 10**9
        self._names, self.received, self.packets = {}, defaultdict(list), defaultdict(list)
        self.driver = VirtualExchange(self.settings, self, start_ns, self.clock)
        self.exchange = self.driver.exchange
        self.lines, self.clients, self._numbers = {}, {}, count(1)
        self.driver.start()
        self.driver.drain_delay()

    def is_pillar(self, name):
        return self.exchange.acceptor.sessions[name].is_pillar

    def log_on(self, name, raw_data=None, version="4.2"):
        self.lines[name] = line = next(self._numbers)
        self._names[line] = name
        self.clients.setdefault(name, Initiator(name, self.settings.comp_id, version))
        self.exchange.connect(line, "test")
        more = f"|553={name}|554=bumpex" if self.is_pillar(name) else ""
        more += f"|95=3|96={raw_data}" if raw_data else ""
        assert self.ask(name, f"35=A|98=0|108=60{more}", 35) == ["35=A"]

    def drop(self, name):
        self.exchange.disconnect(self.lines.pop(name))

    def write(self, name, text):
        if name not in self.lines:
            self.log_on(name)
        given = dict(field.split("=", 1) for field in text.split("|"))
        msg_type = given.pop("35")
        order = PILLAR_ORDER if self.is_pillar(name) else STANDARD_ORDER
        usual = {"D": order, "G": order, "F": {} if "37" in given else CANCEL}.get(msg_type, {})
        if self.is_pillar(name) and msg_type in "DFG":
            usual = usual | {"115": MPIDS.get(name)}
        fields = sorted((usual | given).items(), key=lambda field: field[0] not in HEADER)
        pairs = [(int(tag), value) for tag, value in fields if value]
        data = self.clients[name].encode(msg_type, pairs, self.clock.time_ns)
        self.exchange.receive(self.lines[name], data, self.clock.time_ns)

    def messages(self, name):
        self.driver.drain_delay()
        return self.received.pop(name, [])

    def read(self, name, *tags):
        return [
            "|".join(f"{tag}={message[tag]}" for tag in tags if tag in message)
            for message in self.messages(name)
        ]

    def ask(self, name, text, *tags):
        self.write(name, text)
        return self.read(name, *tags)

    def enter(self, name, *orders):
        """Sends new orders, and discards all that the session has had."""
        for text in orders:
            self.write(name, f"35=D|{text}")
        assert not [each for each in self.messages(name) if each.get(39, "8") == "8"]

    def act(self, step, **fields):
        ACTIONS[step].operation(**fields).perform(self.exchange)

    def wait(self, seconds):
        self.driver.run_until(self.clock.time_ns + round(seconds * 10**9))

    def open_orders(self):
        self.driver.drain_delay()
        tickets = self.exchange.order_entry.registry.by_ref
        on_books = [ref for m in self.exchange.engine.markets.values() for ref in m.orders]
        assert sorted(on_books) == sorted(tickets)
        return {ticket.cl_ord_id.decode() for ticket in tickets.values()}

    def send(self, connection, data):
        name = self._names[connection]
        for message in self.clients[name].decode(data or b""):
            text = "".join(f"{tag}={value}\x01" for tag, value in message.pairs)
            if not self.is_pillar(name):
                validate(text, message[8].removeprefix("FIX."))
            elif find_spec("quickfix"):
                _pillar_judge()(text)
            self.received[name].append(message)

    def publish(self, feed, packet):
        self.packets[feed].append(packet)

    def consumed(self, connection, size):
        pass
