"""Binary members of an `ExchangeHarness`. They take each offset from the specification's tables,
and share no code with the gateway."""

from struct import pack, unpack_from
from types import SimpleNamespace

from tests.support.exchange_harness import ExchangeHarness
from tests.support.restart_harness import RestartHarness

TG, GT, REF = 15, 13, 33
FOREVER = 1 << 63
SYMBOLS = [
    {"symbol": "ABCD", "previous_close": "10"},
    {"symbol": "WXYZ", "previous_close": "50"},
    {"symbol": "BIGCO", "previous_close": "750"},
    {"symbol": "PENNY", "previous_close": "0.50"},
    {"symbol": "AWAY", "previous_close": "20", "listing_market": "XNYS"},
]
SHIFTS = {
    "sub_id": 12, "special": 13, "locate": 17, "retail": 18, "attributed": 19, "capacity": 22,
    "interest": 25, "session": 28, "tif": 31, "proactive": 34, "self_trade": 37, "instead": 40,
    "routing": 44, "extended": 48, "exec_inst": 52, "ord_type": 56, "side": 60, "reserved": 0,
}  # fmt: skip
_LIMIT_BUY = {"capacity": 1, "session": 2, "tif": 1, "ord_type": 2, "side": 1}
_REPORT = "time:4:Q symbol:12:I mpid:16:4s order_id:20:Q"
_FIELDS = {
    0x0202: ("login", "username:4:16s status:20:B"),
    0x0203: ("avail", "stream_id:4:Q stream:11:B next_seq:12:Q access:20:B"),
    0x0206: ("opened", "stream:11:B status:12:B access:13:B"),
    0x0208: ("closed", "stream:11:B status:12:B"),
    0x0232: (
        "symbol",
        "symbol:12:I name:16:24s mic:40:4s lot:44:B adv:45:B max_price:45:Q mpv_class:53:H",
    ),
    0x0230: ("mpv_class", "name:12:20s mpv_class:32:H"),
    0x0231: ("mpv_levels", "price:36:Q quoting:44:Q trading:52:Q mpv_class:60:H"),
    0x0272: ("mpid", "status:12:B mpid:13:4s username:17:16s"),
    0x0273: ("mmid", "name:12:10s mmid:22:I"),
    0x0221: (
        "config",
        """username:14:16s mic:30:4s cod:34:B rejects:35:B window:36:H threshold:38:H max_qty:41:I
        self_trade:45:B updates:46:B status:47:B""",
    ),
    0x0260: (
        "ack",
        """time:4:Q symbol:12:I mpid:16:4s mmid:20:I desk:24:1s id:25:Q orig:33:Q bits:41:Q
        price:49:Q qty:57:I min_qty:61:I order_id:65:Q leaves:73:I working:77:Q away:85:B
        liquidity:86:4s reason:90:H ack:92:B throttled:93:B user_data:94:8s""",
    ),
    0x0271: (
        "out",
        f"""{_REPORT} id:28:Q orig:36:Q price:44:Q qty:52:I leaves:56:I side:60:B reason:62:H
        ack:64:B throttled:65:B user_data:66:8s""",
    ),
    0x0262: ("refill", f"{_REPORT} id:28:Q working:36:Q qty:44:I ack:53:B"),
    0x0290: (
        "fill",
        f"""{_REPORT} id:28:Q deal:36:Q price:44:Q leaves:52:I cum:56:I qty:60:I liquidity:64:4s
        participant:73:B user_data:76:8s""",
    ),
    0x0292: (
        "bust",
        f"{_REPORT} id:28:Q ref_stream:36:Q ref_seq:44:Q deal:52:Q price:60:Q qty:68:I",
    ),
    0x0263: ("reject", "symbol:12:I mpid:16:4s id:20:Q reason:28:H type:30:B user_data:31:8s"),
}


def px(text):
    dollars, _, fraction = text.partition(".")
    return int(dollars + fraction.ljust(8, "0"))


def message(msg_type, body=b""):
    return pack("<HH", msg_type, 4 + len(body)) + body


def login(username="BINARY1", password="bumpex", mic="XASE", version="1.1", fill=b" "):
    fields = zip((username, password, mic, version), (16, 32, 4, 20), strict=True)
    return message(0x0201, b"".join(text.encode().ljust(size, fill) for text, size in fields))


def instructions(**numbers):
    return sum(value << SHIFTS[name] for name, value in (_LIMIT_BUY | numbers).items())


def add_on(max_floor=0, lender=b"", offset="0"):
    return message(0x0241, pack("<5xI4s8xQ8x", max_floor, lender, px(offset)))


def decode(frame):
    """`kind` is a word for the message's type. A message in a SeqMsg has `seq` and `stream`."""
    body, fields = frame, {"frame": frame, "seq": None}
    if frame[:2] == b"\x05\x09":
        body = frame[32:]
        fields |= {"stream": frame[11], "seq": unpack_from("<Q", frame, 12)[0]}
    msg_type, length = unpack_from("<HH", body)
    assert length == len(body)
    fields["kind"], spec = _FIELDS[msg_type]
    for name, offset, code in (each.split(":") for each in spec.split()):
        (value,) = unpack_from(f"<{code}", body, int(offset))
        fields[name] = value.rstrip(b"\0 ").decode("latin-1") if code[-1] == "s" else value
    return SimpleNamespace(**fields)


def pick(messages, *names):
    """Each message's kind, and those of these fields that it has."""
    return [(e.kind, *[getattr(e, name) for name in names if hasattr(e, name)]) for e in messages]


class BinaryMember:
    def __init__(self, harness, username, mpid):
        self.harness, self.username, self.mpid = harness, username, mpid
        self.connection = next(harness._connection_numbers)
        self.stream_ids, self.next_seq, self.is_closed = {}, 1, False
        self.inbox, self.wire = [], []
        """`wire` has every message, with whether the member sent it."""
        harness.binary_members[self.connection] = self
        harness.exchange.binary.connect(self.connection, "127.0.0.1:50001")

    def on_output(self, data):
        self.is_closed = data is None
        while data:
            length = unpack_from("<H", data, 2)[0]
            each, data = decode(data[:length]), data[length:]
            each.time_us = self.harness.now_us
            self.inbox.append(each)
            self.wire.append((False, each.frame))

    def send(self, data):
        self.wire.append((True, data))
        self.harness.exchange.receive(self.connection, data, self.harness.clock.time_ns)
        return self

    def receive(self, with_heartbeats=False):
        self.harness.driver.drain_delay()
        unread, self.inbox = self.inbox, []
        return [each for each in unread if with_heartbeats or each.kind != "avail"]

    def pick(self, *names):
        return pick(self.receive(), *names)

    def log_in(self):
        response, *streams = self.send(login(self.username)).receive(with_heartbeats=True)
        assert response.status == 0
        self.stream_ids = {each.stream: each.stream_id for each in streams}
        self.advertised = {each.stream: each.next_seq for each in streams}
        self.next_seq = self.advertised[TG]
        return self

    def open(self, stream, start=None, end=FOREVER, access=None):
        """By default it writes from the next number, or reads only what is new."""
        if start is None:
            start = self.next_seq if stream == TG else self.advertised[stream]
        access = (2 if stream == TG else 1) if access is None else access
        body = pack("<QQQBB", self.stream_ids.get(stream, stream << 56), start, end, access, 0)
        return self.send(message(0x0205, body))

    def close(self, stream):
        return self.send(message(0x0207, pack("<Q", self.stream_ids.get(stream, stream << 56))))

    def disconnect(self):
        self.harness.exchange.disconnect(self.connection)
        self.harness.driver.drain_delay()

    def heartbeat(self):
        return self.send(message(0x0204))

    def seq_msg(self, payload):
        """Returns the next SeqMsg, which uses up its number."""
        self.next_seq += 1
        return message(0x0905, pack("<QQ4xQ", self.stream_ids[TG], self.next_seq - 1, 0) + payload)

    def request(self, msg_type, code="", *values, tail=b""):
        return self.send(self.seq_msg(message(msg_type, pack(f"<{code}", *values) + tail)))

    def order(self, id, qty=100, price="10", *, orig=0, symbol=1, mpid=None, mmid=0, desk=b"",
              min_qty=0, user_data=b"", tail=b"", **bits):  # fmt: skip
        head = symbol, mpid or self.mpid, mmid, desk, id, orig, instructions(**bits)
        terms = px(price), qty, min_qty, user_data
        return self.request(0x0240, "I4sI1sQQQQII8s", *head, *terms, tail=tail)

    def cancel(self, id, orig, symbol=1, mpid=None):
        return self.request(0x0280, "I4sQQ", symbol, mpid or self.mpid, id, orig)

    def modify(self, id, orig, qty, side=0, locate=0, symbol=1):
        return self.request(0x0270, "I4sQQIBB", symbol, self.mpid, id, orig, qty, side, locate)

    def bulk_cancel(self, id, code, symbol=0, side=0, mmid=0):
        return self.request(0x0281, "I4sIQ5xBB", symbol, self.mpid, mmid, id, code, side)

    def configure(self, cod=0, rejects=0, self_trade=1, updates=0, username=None):
        name = (username or self.username).encode().ljust(16)
        return self.request(0x0220, "16sBBBB50x", name, cod, rejects, self_trade, updates)


class _WithBinaryMembers:
    def __init__(self, *args, **settings):
        self.binary_members = {}
        super().__init__(*args, **{"symbols": SYMBOLS} | settings)

    def connect_binary(self, username="BINARY1"):
        sessions = {each.comp_id: each.firm for each in self.settings.sessions}
        return BinaryMember(self, username, sessions.get(username, "").encode())

    def trader(self, username="BINARY1", access=2):
        """A member that has GT and TG open, and nothing unread."""
        member = self.connect_binary(username).log_in().open(GT).open(TG, access=access)
        assert member.pick("status") == [("opened", 0), ("opened", 0)]
        return member

    def on_fix_output(self, connection, data):
        if connection in self.binary_members:
            self.binary_members[connection].on_output(data)
        else:
            super().on_fix_output(connection, data)


class BinaryHarness(_WithBinaryMembers, ExchangeHarness):
    pass


class BinaryRestartHarness(_WithBinaryMembers, RestartHarness):
    pass
