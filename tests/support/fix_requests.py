"""Sends requests that have repeating groups, and reads the groups of the answers."""

from collections import Counter
from decimal import Decimal

VERSIONS = ("4.2", "4.4", "5.0", "5.0SP1", "5.0SP2")
_HEADER_AND_TIMES = {8, 9, 10, 34, 49, 52, 56, 60, 272, 273, 779}


def send(harness, comp_id, text):
    """As the harness's own `send`, but a tag may repeat."""
    (_, msg_type), *fields = (field.split("=", 1) for field in text.split("|"))
    if comp_id not in harness.connections:
        harness.log_on(comp_id)
    pairs = [(int(tag), value) for tag, value in fields]
    data = harness.initiators[comp_id].encode(msg_type, pairs, harness.clock.time_ns)
    harness.send_bytes(comp_id, data)


def bodies(harness, comp_id="BROKER2"):
    """The member's unread messages, without their headers and times."""
    return [
        "|".join(f"{tag}={value}" for tag, value in each.pairs if tag not in _HEADER_AND_TIMES)
        for each in harness.receive(comp_id)
    ]


def ask(harness, text, comp_id="BROKER2"):
    send(harness, comp_id, text)
    return bodies(harness, comp_id)


def market_data_request(name="M", kind=1, depth=0, types="012", symbols=("ABCD",), extra=""):
    entry_types = "".join(f"|269={each}" for each in types)
    related = "".join(f"|55={each}" for each in symbols)
    return (
        f"35=V|262={name}|263={kind}|264={depth}{extra}"
        f"|267={len(types)}{entry_types}|146={len(symbols)}{related}"
    )


class SubscriberBook:
    """What a subscriber makes of W and X. It fails on an update that does not fit its book."""

    def __init__(self):
        self.entries = {}
        """(symbol, MDEntryType, price, size), by OrderID or else by the first three."""
        self.trades = []

    def apply(self, message):
        is_snapshot = message[35] == "W"
        assert is_snapshot or message[35] == "X", message
        entries = []
        for tag, value in message.pairs:
            if tag == (269 if is_snapshot else 279):
                entries.append({55: message[55]})
            if entries:
                entries[-1][tag] = value
        assert len(entries) == int(message[268])
        if is_snapshot:
            self.entries = {k: v for k, v in self.entries.items() if v[0] != message[55]}
        for entry in entries:
            action = entry.get(279, "0")
            if entry[269] == "2":
                self.trades.append(entry)
                continue
            level = entry[55], entry[269], int(Decimal(entry[270]) * 10**6)
            key = entry.get(37, level)
            assert (key in self.entries) == (action != "0"), entry
            if action == "2":
                del self.entries[key]
            else:
                self.entries[key] = *level, int(entry[271])

    def levels(self, symbol, side):
        """(price, size), best first. `side` is +1 or -1."""
        sizes = Counter()
        for own_symbol, entry_type, price, qty in self.entries.values():
            if (own_symbol, entry_type) == (symbol, "0" if side > 0 else "1"):
                sizes[price] += qty
        return sorted(sizes.items(), reverse=side > 0)
