"""A trading client in virtual time that takes no instructions, with faults that can be planted.

It enters orders in symbols of its own, replaces and cancels them, and now and then closes its
position. It keeps a log of its side of the wire, as an engine would.
"""

from collections import deque
from dataclasses import dataclass, field
from itertools import count
from random import Random

from bumpex.initiator import FixMessage, timestamp
from bumpex.session_layer import NS_PER_S, InitiatorSession, SessionOptions
from bumpex.vocabulary import classify

CENTS = {"ZEBRA": 5_000, "YAK": 1_200}
SCRIPTS = (("price", "cancel"), ("size", "price", "cancel"), ("cancel",), ("price", "price"), ())


class PlantedSession(InitiatorSession):
    """The session layer, with those of `faults` that belong to it."""

    faults = ()

    def _heartbeat_ns(self):
        return None if "no heartbeats" in self.faults else super()._heartbeat_ns()

    def _silence_limit_ns(self):
        return None if "never notices silence" in self.faults else super()._silence_limit_ns()

    def _send(self, msg_type, fields, now_ns):
        fields = dict(fields)
        if msg_type == "0" and "ignores test requests" in self.faults and 112 in fields:
            return
        if msg_type == "0" and "wrong TestReqID" in self.faults and 112 in fields:
            fields[112] = "TEST"
        if msg_type == "0" and "TestReqID on every heartbeat" in self.faults:
            fields.setdefault(112, timestamp(now_ns))
        if msg_type == "2" and "asks from one too high" in self.faults:
            fields[7] += 1
        super()._send(msg_type, fields, now_ns)

    def _check_sequence(self, message, now_ns):
        if "ignores gaps" in self.faults and self.next_in is not None:
            self.next_in = max(self.next_in, int(message[34]))
        super()._check_sequence(message, now_ns)

    def _resend(self, seq, last, now_ns):
        if "resets instead of resending" in self.faults:
            self.send_raw(self._encode(seq, "4", {36: self.next_out}, now_ns), now_ns)
        elif "ignores resend requests" not in self.faults:
            super()._resend(seq, last, now_ns)

    def _encode(self, seq, msg_type, fields, now_ns):
        fields = dict(fields)
        if fields.get(43) and msg_type == "D":
            if "resends without PossDup" in self.faults:
                del fields[43], fields[122]
            if "resends at a new price" in self.faults and 44 in fields:
                fields[44] = f"{float(fields[44]) + 0.01:.2f}"
        return super()._encode(seq, msg_type, fields, now_ns)


@dataclass
class WorkingOrder:
    cl_ord_id: str
    symbol: str
    side: str
    qty: int
    cents: int
    script: list
    due_ns: int
    leaves: int = 0
    is_open: bool = False
    is_waiting: bool = True
    first_id: str = ""
    requested: dict = field(default_factory=dict)


class UnguidedClient:
    def __init__(
        self,
        link,
        *faults,
        seed=0,
        version="4.2",
        names_by_order_id=False,
        comp_id="FIRM",
        is_pillar=False,
        heartbeat_s=2,
        order_every_s=0.4,
        order_count=30,
        burst=1,
        think_s=1.5,
        read_lag_s=0,
        resets_on_logon=False,
    ):
        self.link, self.faults, self.random = link, faults, Random(seed)
        self.comp_id, self.is_pillar, self.resets_on_logon = comp_id, is_pillar, resets_on_logon
        self.session = PlantedSession(comp_id, "XASE", version, SessionOptions(), self)
        self.names_by_order_id, self.order_ids = names_by_order_id, {}
        self.session.faults, self.heartbeat_s = faults, heartbeat_s
        self.order_every_ns, self.orders_left = round(order_every_s * NS_PER_S), order_count
        self.think_ns, self.read_lag_ns = round(think_s * NS_PER_S), round(read_lag_s * NS_PER_S)
        self.burst = burst
        self.log, self.inbox, self.ids = [], deque(), count(1)
        self.orders, self.by_id, self.fills = [], {}, {}
        self.positions = dict.fromkeys(CENTS, 0)
        self.now_ns = self.connect_ns = self.next_order_ns = 0
        self.is_connected = False

    # The connection

    def on_bytes(self, data, now_ns):
        self.inbox.append((now_ns + self.read_lag_ns, data))

    def tick(self, now_ns):
        self.now_ns = now_ns
        while self.inbox and self.inbox[0][0] <= now_ns:
            self._read(self.inbox.popleft()[1])
        if not self.is_connected and now_ns >= self.connect_ns:
            self._log_on()
        if self.session.logged_on and not self.session.logout_sent:
            self.session.tick(now_ns)
        if self.session.logged_on and not self.session.logout_sent:
            self._trade()

    def _read(self, data):
        if data is None:
            self._disconnect()
            return
        self.log.append((self.now_ns, data))
        if "ignores checksums" in self.faults:
            pieces = data.split(b"8=FIX")[1:]
            bodies = [b"8=FIX" + each[:-7] for each in pieces]
            data = b"".join(b"%b10=%03d\x01" % (each, sum(each) % 256) for each in bodies)
        self.session.receive(data, self.now_ns)

    def _log_on(self):
        self.link.connect()
        self.is_connected, self.session.heartbeat_s = True, self.heartbeat_s
        self.session.on_connect(self.now_ns)
        if self.resets_on_logon or "forgets sequence numbers" in self.faults:
            self.session.reset_sequence(1, None)
        logon = {98: 0, 108: self.heartbeat_s, 141: "Y" if self.resets_on_logon else None}
        self.send("A", logon | ({553: self.comp_id, 554: "bumpex"} if self.is_pillar else {}))

    def _disconnect(self):
        self.link.close()
        self.inbox.clear()
        self.session.on_disconnect()
        self.is_connected, self.connect_ns = False, self.now_ns + NS_PER_S // 2

    def send(self, msg_type, fields):
        self.session.send(msg_type, fields, self.now_ns)

    def on_outbound(self, data):
        self.log.append((self.now_ns, data))
        self.link.write(data)

    def on_timeout(self):
        self._disconnect()

    def on_discard(self, message, reason):
        if reason == "duplicate" and message[35] == "8":
            if "logs out on PossDup" in self.faults:
                self.faults = ()  # Once is enough: every later recovery would fail too.
                self.send("5", {58: f"MsgSeqNum too low, received {message[34]}"})
            if "counts PossDup fills again" in self.faults and int(message.get(32, 0)):
                self._add_to_position(message, 1)

    def on_inbound(self, message: FixMessage):
        if message[35] == "5" and not self.session.logout_sent:
            if "never answers a logout" not in self.faults:
                self.send("5", {})
            self._disconnect()
        elif message[35] == "4" and "rejects gap fills" in self.faults:
            self.send("3", {45: message[34], 58: "Unsupported message"})
        elif message[35] in ("8", "9") and message[11] in self.by_id:
            self._object_to(message, self.by_id[message[11]])
            self._apply(message, self.by_id[message[11]])

    # The reports

    def _object_to(self, report, order):
        event, price = classify(report).event, report.get(31, "0")
        is_fill = event in ("filled", "partially_filled")
        objections = {
            "rejects busts": event == "busted",
            "rejects corrections": event == "corrected",
            "rejects half-cent fills": is_fill and len(price.partition(".")[2].rstrip("0")) > 2,
        }
        if any(objections.get(each) for each in self.faults):
            self.send("3", {45: report[34], 58: "Value is incorrect"})
        is_improved = is_fill and order.cents and price != f"{order.cents / 100:.2f}"
        if "disowns fills away from the limit" in self.faults and is_improved:
            self.send("Q", {37: report[37], 17: report[17], 127: "E", 55: order.symbol, 54: 1})

    def _apply(self, report, order):
        self.order_ids[order.first_id] = report[37]
        event = classify(report).event
        if event in ("filled", "partially_filled"):
            if report[17] not in self.fills or "counts PossResend fills again" in self.faults:
                self._add_to_position(report, 1)
            if report[17] not in self.fills:
                order.leaves = int(report[151])
            self.fills[report[17]] = None
            order.is_open &= event != "filled" or "ignores full fills" in self.faults
        elif event == "busted" and "ignores busts" not in self.faults:
            self._add_to_position(report, -1)
        elif event == "accepted":
            order.is_open, order.is_waiting, order.leaves = True, False, order.qty
        elif event == "rejected":
            order.is_open, order.is_waiting = "ignores rejects" in self.faults, False
        elif event == "cancelled":
            order.is_open &= 41 not in report and "ignores unsolicited cancels" in self.faults
        elif event == "replaced" or (event == "cancel_rejected" and report[434] == "2"):
            order.is_waiting = False
            if event == "replaced" or "takes a rejected replace as done" in self.faults:
                order.cl_ord_id, order.leaves = report[11], int(report.get(151, order.leaves))
                order.qty, order.cents = order.requested[38], order.requested["cents"]

    def _add_to_position(self, report, sign):
        self.positions[report[55]] += sign * int(report[32]) * (1 if report[54] == "1" else -1)

    # The requests

    def _trade(self):
        if self.orders_left and self.now_ns >= self.next_order_ns:
            self.next_order_ns = self.now_ns + self.order_every_ns
            for _ in range(min(self.burst, self.orders_left)):
                self.orders_left -= 1
                self._enter()
        self.orders = [each for each in self.orders if each.script]
        for order in self.orders:
            if not order.is_waiting and self.now_ns >= order.due_ns:
                order.due_ns, step = self.now_ns + self.think_ns, order.script.pop(0)
                if order.is_open:
                    self._change(order, step)

    def _enter(self):
        number, symbol = next(self.ids), self.random.choice(list(CENTS))
        side, qty = "1", self.random.randint(2, 9) * 100
        cents = CENTS[symbol] + self.random.randint(-9, 9)
        script = SCRIPTS[self.orders_left % len(SCRIPTS)]
        if self.orders_left % 7 == 1 and self.positions[symbol] > 0:
            side, qty, cents, script = "2", self.positions[symbol], CENTS[symbol] + 11, ()
        cl_ord_id = f"N{number}"
        if "reuses ClOrdIDs" in self.faults and self.orders_left % 7 == 0:
            cl_ord_id = "N1"
        due_ns = self.now_ns + self.think_ns
        order = WorkingOrder(cl_ord_id, symbol, side, qty, cents, list(script), due_ns)
        order.first_id, self.by_id[cl_ord_id] = cl_ord_id, order
        self.orders.append(order)
        fields = self._order_fields(order, qty, cents)
        if "prices market orders" in self.faults and self.orders_left % 7 == 0:
            fields[40] = 1
        if "repeats a MsgSeqNum" in self.faults and self.orders_left == 2:
            self.session.next_out -= 1
        self.send("D", {11: cl_ord_id, **fields})

    def _change(self, order, step):
        cl_ord_id = f"R{next(self.ids)}"
        self.by_id[cl_ord_id], order.is_waiting = order, True
        named = order.first_id if "keeps the first ClOrdID" in self.faults else order.cl_ord_id
        ids = {11: cl_ord_id, 41: named}
        if self.names_by_order_id:
            ids = {11: cl_ord_id, 37: self.order_ids[order.first_id]}
        if step == "cancel":
            side = "2" if "cancels with the wrong side" in self.faults else order.side
            self.send("F", {**ids, 55: order.symbol, 54: side, **self._common_fields()})
            return
        qty = order.leaves if "replaces with LeavesQty" in self.faults else order.qty
        qty, cents = (qty + 100, order.cents) if step == "size" else (qty, order.cents - 1)
        order.requested = {38: qty, "cents": cents}
        self.send("G", {**ids, **self._order_fields(order, qty, cents)})

    def _order_fields(self, order, qty, cents):
        price = f"{cents / 100:.2f}"
        if "prices with float noise" in self.faults:
            price = repr(cents * 0.01)
        if "prices with an exponent" in self.faults and cents % 5 == 0:
            price = f"{cents / 100:.3E}"
        fields = {55: order.symbol, 54: order.side, 38: qty, 40: 2, 44: price, 59: 0}
        dialect = {528: "A", 386: 1, 336: 2} if self.is_pillar else {21: 1}
        return fields | dialect | self._common_fields()

    def _common_fields(self):
        return {115: "FIRM"} if self.is_pillar else {60: timestamp(self.now_ns), 7001: "desk 4"}
