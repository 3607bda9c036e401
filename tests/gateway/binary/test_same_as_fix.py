"""On seeded flows, the same requests over FIX and over the binary gateway have the same results."""

import random

import pytest

from tests.support.binary_harness import BinaryHarness, add_on, px
from tests.support.random_requests import PRICE_GRIDS, perform_random_action, random_price

SYMBOLS = [
    {"symbol": "ABCD", "previous_close": "10"},
    {"symbol": "AWAY", "previous_close": "20", "listing_market": "XNYS"},
]
ORDER_KINDS = [
    *[("40=2", {})] * 8,
    ("40=1", {"ord_type": 1}),
    ("40=7", {"ord_type": 3}),
    ("59=3", {"tif": 2}),
    ("59=3|9303=R", {"tif": 2, "routing": 2}),
    ("59=3|18=f", {"tif": 2, "exec_inst": 4}),
    ("59=3|18=y", {"tif": 2, "exec_inst": 9}),
    ("59=3|9303=8|110=100", {"tif": 2, "routing": 8, "min_qty": 100}),
    ("59=2", {"tif": 3}),
    ("59=7", {"tif": 4}),
    ("9303=N", {"routing": 1}),
    ("9303=D", {"routing": 3}),
    ("9303=3", {"routing": 7}),
    ("18=N", {"exec_inst": 8}),
    ("18=N|20002=2", {"exec_inst": 8, "proactive": 2}),
    ("18=M", {"exec_inst": 7}),
    ("18=M|110=200", {"exec_inst": 7, "min_qty": 200}),
    ("18=M|9416=A", {"exec_inst": 7, "extended": 1}),
    ("18=d", {"exec_inst": 3}),
    ("9416=A", {"extended": 1}),
    ("111=100", {"tail": add_on(max_floor=100)}),
    ("20001=1", {"attributed": 1}),
    ("20002=1", {"proactive": 1}),
    ("20003=1", {"instead": 1}),
    ("336=5|528=P", {"session": 5, "capacity": 2}),
    ("40=P|18=P|9403=0.01", {"ord_type": 4, "exec_inst": 6, "tail": add_on(offset="0.01")}),
    ("40=P|18=R|9416=D", {"ord_type": 4, "exec_inst": 5, "extended": 10}),
    ("40=P|18=R|9416=9", {"ord_type": 4, "exec_inst": 5, "extended": 9}),
    *[(f"7928={mode}", {"self_trade": number}) for number, mode in enumerate("NOCD", 2)] * 2,
]
START_TIMES = ["15:40", "09:29:57", "15:59:55"]
"""One for each seed. The last two flows run through an auction."""
FIX_SIDES = {1: "1", 2: "2", 3: "5|114=N", 4: "6|114=N"}
SESSIONS = [
    {"comp_id": f"PILLAR{n}", "dialect": "pillar", "password": "bumpex", "mpid": mpid}
    for n, mpid in ((1, "PLRA"), (2, "PLRB"))
]


class FixFirm:
    def __init__(self, harness, comp_id):
        self.harness, self.comp_id = harness, comp_id

    def order(self, id, orig, symbol, side, qty, price, kind):
        head = f"35=G|41={orig}" if orig else "35=D"
        price = "" if kind[0] == "40=1" else price
        terms = f"55={symbol}|54={FIX_SIDES[side]}|38={qty}|44={price}|{kind[0]}"
        self.harness.send(self.comp_id, f"{head}|11={id}|{terms}")

    modify = order

    def cancel(self, id, orig, symbol, side, *_):
        text = f"35=F|11={id}|41={orig}|55={symbol}|54={FIX_SIDES[side][0]}"
        self.harness.send(self.comp_id, text)

    def bulk_cancel(self, id, code):
        self.harness.send(self.comp_id, f"35=F|11={id}|37={code}")

    def outcomes(self):
        for each in self.harness.receive(self.comp_id):
            if 9483 in each:
                numbers = [int(each[tag]) for tag in (11, 37, 9483, 32, 151)]
                yield "fill", *numbers, px(each[31]), each[9730]
            elif each.get(39) == "8":
                yield "reject", int(each[11]), int(each[58][1:4])
            elif each.get(39) in ("3", "4"):
                yield "out", int(each[37]), int(each[58][1:4])


class BinaryFirm:
    def __init__(self, harness, comp_id):
        self.member = harness.trader(comp_id)
        self.bulk_cancel = self.member.bulk_cancel

    def order(self, id, orig, symbol, side, qty, price, kind):
        price = "0" if kind[0] == "40=1" else price
        self.member.order(id, qty, price, orig=orig, symbol=_id_of(symbol), side=side, **kind[1])

    def modify(self, id, orig, symbol, side, qty, *_):
        self.member.modify(id, orig, qty, symbol=_id_of(symbol))

    def cancel(self, id, orig, symbol, *_):
        self.member.cancel(id, orig, _id_of(symbol))

    def outcomes(self):
        for e in self.member.receive():
            if e.kind == "fill":
                yield "fill", e.id, e.order_id, e.deal, e.qty, e.leaves, e.price, e.liquidity
            elif e.kind == "reject":
                yield "reject", e.id, e.reason
            elif e.kind == "out" and e.ack in (11, 12):
                yield "out", e.order_id, e.reason


def _id_of(symbol):
    return list(PRICE_GRIDS).index(symbol) + 1


def play(firm_class, dialect, profile, seed):
    chance = random.Random(seed)
    harness = BinaryHarness(
        profile=profile,
        symbols=SYMBOLS,
        sessions=[each | {"dialect": dialect} for each in SESSIONS],
        binary={"heartbeat_timeout_s": 0},
        time=START_TIMES[seed],
        logged_on=["PILLAR1", "PILLAR2"] if dialect == "pillar" else [],
        validate=False,
    )
    firms = [firm_class(harness, each["comp_id"]) for each in SESSIONS]
    registry, outcomes = harness.exchange.order_entry.registry, []
    terms_by_id = {}
    for id in range(1, 300):
        harness.wait_us(id * 20_000 - harness.now_us)
        number, draw = chance.randrange(2), chance.random()
        firm, symbol = firms[number], chance.choice(["ABCD", "ABCD", "AWAY"])
        own = [e for e in registry.by_ref.values() if e.session.comp_id[-1] == str(number + 1)]
        if draw < 0.1:
            perform_random_action(chance, harness, symbol)
        elif draw < 0.11:
            firm.bulk_cancel(id, chance.choice([1, 5, 8, 12]))
        elif draw < 0.7 or not own:
            side, qty = chance.choice([1, 1, 1, 2, 3, 4]), chance.choice([50, 100, 300, 500])
            kind = chance.choice(ORDER_KINDS)
            terms_by_id[id] = symbol, side, qty, random_price(chance, symbol), kind
            firm.order(id, 0, *terms_by_id[id])
        else:
            target = chance.choice(own)
            symbol, side, _, price, kind = terms_by_id[orig := int(target.cl_ord_id)]
            # FIX has one message for both, and takes a smaller order on the same terms as a modify.
            is_repriced = kind[0] != "40=1" and f"44={price}\x01".encode() not in target.echo
            send, qty = chance.choice(
                [(firm.cancel, 0), (firm.order, target.qty + 100)]
                + [(firm.modify, target.qty // 2)] * (not is_repriced)
            )
            terms_by_id[id] = symbol, side, qty, price, kind
            send(id, orig, *terms_by_id[id])
        harness.wait_us(5000)
        outcomes += [(firms.index(each), *outcome) for each in firms for outcome in each.outcomes()]
    return outcomes, dict(harness.packets)


@pytest.mark.parametrize("profile", ["nyse-american", "nyse-american-2026"])
@pytest.mark.parametrize("seed", range(3))
def test_fills_rejects_cancels_and_every_feed_packet_are_the_same(profile, seed):
    over_fix, fix_feeds = play(FixFirm, "pillar", profile, seed)
    over_binary, binary_feeds = play(BinaryFirm, "binary", profile, seed)
    assert over_binary == over_fix
    assert binary_feeds == fix_feeds
    kinds = [each[1] for each in over_fix]
    assert min(map(kinds.count, ("fill", "reject", "out"))) > 10
