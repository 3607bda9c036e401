"""A whole exchange in virtual time, and members that write their FIX by hand.

A member is named by its CompID. A message is wire text from MsgType on, as in "35=D|11=A|38=200".
A request gets the usual value of each required tag that its text leaves out, and "44=" leaves that
tag out altogether. QuickFIX validates every message that the exchange sends.
"""

from collections import defaultdict
from itertools import count
from types import SimpleNamespace

from bumpex.initiator import FixMessage, Initiator
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.market.calendar import start_time_ns
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange
from tests.support import quickfix_dictionaries
from tests.support.sample_settings import PILLAR_MPIDS
from tests.support.times import DATE, START_NS, market_time_ns
from tests.support.wire_text import CLOSED

BROKERS = ("BROKER1", "BROKER2")
_ORDER = {"55": "ABCD", "54": "1", "38": "100", "40": "2", "44": "10.00"}
PILLAR_ORDER = {**_ORDER, "59": "0", "528": "A", "386": "1", "336": "2"}
STANDARD_ORDER = {**_ORDER, "21": "1", "60": "20170724-14:00:00"}
CANCEL = {"55": "ABCD", "54": "1", "60": "20170724-14:00:00"}


class ReceivedMessage(FixMessage):
    """A message from the exchange. `time_us` is when it reached the member."""

    def __init__(self, message, time_us):
        super().__init__((tag, value.encode()) for tag, value in message.pairs)
        self.time_us = time_us

    @property
    def wire_text(self):
        return "".join(f"{tag}={value}\x01" for tag, value in self.pairs)

    def select(self, *tags):
        """Returns those of these tags that it has, as in "35=8|39=0"."""
        return "|".join(f"{tag}={self[tag]}" for tag in tags if tag in self)


class ExchangeHarness:
    """By default it is NYSE American at 10:00 on a Monday, with empty books.

    The sessions in `logged_on` log on before the market clock starts, if the settings have them.
    Any other logs on when it first sends. `discard_output` saves the cost of parsing the reports.
    """

    def __init__(
        self, version="4.2", *, logged_on=BROKERS, validate=True, discard_output=False, **settings
    ):
        self.version, self.validate, self.discard_output = version, validate, discard_output
        self.settings = load_checked_settings({"empty": True, "date": DATE}, settings)
        self.start_ns = start_time_ns(self.settings, START_NS)
        self.clock = VirtualClock(self.start_ns)
        self.transport = SimpleNamespace(
            send=self.on_fix_output, publish=self.on_packet, consumed=lambda connection, size: None
        )
        self.initiators, self.connections, self.inboxes = {}, {}, defaultdict(list)
        self.packets = defaultdict(list)
        """Each feed's packets, as (time in µs, bytes)."""
        self.comp_ids, self._connection_numbers = {}, count(1)
        self._versions = {}
        self.start(logged_on)

    def start(self, logged_on):
        self.driver = VirtualExchange(self.settings, self.transport, self.start_ns, self.clock)
        self.exchange = self.driver.exchange
        for comp_id in filter(self.exchange.acceptor.sessions.__contains__, logged_on):
            self.connect(comp_id)
            self.send(comp_id, self._logon_text(comp_id))
        self.driver.start()
        self.driver.drain_delay()
        self.inboxes.clear()
        self.packets.clear()

    # Time

    @property
    def now_us(self):
        return (self.clock.time_ns - self.start_ns) / 1000

    def wait(self, seconds):
        self.driver.run_until(self.clock.time_ns + round(seconds * 10**9))

    def wait_us(self, micros):
        self.driver.run_until(self.clock.time_ns + round(micros * 1000))

    def skip_to(self, time, days=0):
        """Jumps to a time of day, such as "15:50", that many days after the first."""
        self.driver.skip_to(market_time_ns(time, days))

    # Connections

    def connect(self, comp_id, version=None):
        """Opens a connection and sends nothing. The member's sequence numbers carry on."""
        initiator = Initiator(comp_id, self.settings.comp_id, version or self.version)
        initiator.next_out = self.initiators.get(comp_id, initiator).next_out
        self.initiators[comp_id], self._versions[comp_id] = initiator, version or self.version
        self.connections[comp_id] = number = next(self._connection_numbers)
        self.comp_ids[number] = comp_id
        self.exchange.connect(number, "127.0.0.1:50000")

    def log_on(self, comp_id, raw_data=None, version=None):
        self.connect(comp_id, version)
        text = self._logon_text(comp_id) + (f"|95=3|96={raw_data}" if raw_data else "")
        assert self.request(comp_id, text, 35) == ["35=A"]

    def disconnect(self, comp_id):
        self.exchange.disconnect(self.connections.pop(comp_id))

    # Messages

    def encode(self, comp_id, text):
        """Returns the member's next message, which uses up its sequence number."""
        given = dict(field.split("=", 1) for field in text.split("|"))
        msg_type = given.pop("35")
        fields = self._default_fields(comp_id, msg_type, given) | given
        pairs = [(int(tag), value) for tag, value in fields.items() if value]
        return self.initiators[comp_id].encode(msg_type, pairs, self.clock.time_ns)

    def send(self, comp_id, text):
        """Puts a message into the delay. No time passes, unless the member has to log on."""
        if comp_id not in self.connections:
            self.log_on(comp_id)
        self.send_bytes(comp_id, self.encode(comp_id, text))

    def send_bytes(self, comp_id, data):
        self.exchange.receive(self.connections[comp_id], data, self.clock.time_ns)

    def receive(self, comp_id):
        """Lets the delay empty, and returns the member's unread messages."""
        self.driver.drain_delay()
        return [each for each in self.inboxes.pop(comp_id, ()) if each is not CLOSED]

    def receive_fields(self, comp_id, *tags):
        return [message.select(*tags) for message in self.receive(comp_id)]

    def request(self, comp_id, text, *tags):
        """Sends a message, and returns these tags of each of the member's unread messages."""
        self.send(comp_id, text)
        return self.receive_fields(comp_id, *tags)

    def enter_orders(self, comp_id, *orders):
        """Sends new orders that must be accepted, and discards the member's unread messages."""
        for text in orders:
            self.send(comp_id, f"35=D|{text}")
        assert not [each for each in self.receive(comp_id) if each.get(39, "8") == "8"]

    # The operator

    def perform(self, step, **fields):
        """Performs the operator's action that has this name in a scenario."""
        ACTIONS[step].operation(**fields).perform(self.exchange)

    def set_away_quote(self, symbol="ABCD", venue="ARCX", **quote):
        self.perform("away", symbol=symbol, venue=venue, **quote)

    def report_away_trade(self, symbol, price):
        self.perform("away_trade", symbol=symbol, venue="ARCX", price=price)

    def open_orders(self):
        """Returns their ClOrdIDs, having checked that the gateway and the books agree on them."""
        self.driver.drain_delay()
        orders = self.exchange.order_entry.registry.by_ref
        on_books = [ref for m in self.exchange.engine.markets.values() for ref in m.orders]
        assert sorted(on_books) == sorted(orders)
        return {order.cl_ord_id.decode() for order in orders.values()}

    # What the exchange sends

    def on_fix_output(self, connection, data):
        """`data` is None when the exchange closes the connection."""
        if self.discard_output:
            return
        comp_id = self.comp_ids[connection]
        if data is None:
            self.inboxes[comp_id].append(CLOSED)
            return
        for decoded in self.initiators[comp_id].decode(data):
            message = ReceivedMessage(decoded, self.now_us)
            if self.validate:
                dialect = "pillar" if self._is_pillar(comp_id) else self._versions[comp_id]
                quickfix_dictionaries.validate(message.wire_text, dialect)
            self.inboxes[comp_id].append(message)

    def on_packet(self, feed, packet):
        self.packets[feed].append((self.now_us, packet))

    def _is_pillar(self, comp_id):
        return self.exchange.acceptor.sessions[comp_id].is_pillar

    def _logon_text(self, comp_id):
        if self._is_pillar(comp_id):
            return f"35=A|98=0|108=60|553={comp_id}|554=bumpex"
        return "35=A|98=0|108=0"

    def _default_fields(self, comp_id, msg_type, given):
        if msg_type not in ("D", "F", "G"):
            return {}
        is_pillar = self._is_pillar(comp_id)
        if msg_type == "F":
            fields = {} if "37" in given else CANCEL  # A bulk cancel has its code in tag 37.
        else:
            fields = PILLAR_ORDER if is_pillar else STANDARD_ORDER
        if given.get("40") == "1":
            fields = fields | {"44": None}  # A Market order has no price.
        return fields | {"115": PILLAR_MPIDS.get(comp_id) if is_pillar else None}
