"""A firm's own trading program, on stock QuickFIX. It knows nothing of the exchange behind it.

    bumpex certify --observe --for-client examples/firm_client.cfg --duration 30 &
    python examples/firm_client.py examples/firm_client.cfg --seconds 30

It has its own CompIDs, symbols and tags, and makes no HTTP call. It works a list of orders: it
enters each, reprices or resizes it, and cancels what is left. Then it sells what it has bought.
QuickFIX writes `store` and `log` in the current folder. It needs `pip install quickfix-py`.
"""

import argparse
import itertools
import os
import threading
import time
import uuid
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

import quickfix as fix

PRICES = {"NOVA": Decimal("182.40"), "KITE": Decimal("36.15"), "MOSS": Decimal("0.4125")}
OWN_TAGS = {1: "ACME-7", 7101: "momentum", 7102: "desk-3"}
PLANS = (
    ("reprice", "cancel"),
    ("resize", "reprice", "cancel"),
    ("cancel",),
    ("reprice", "reprice", "status", "cancel"),
    (),
)
BUY, SELL, SELL_SHORT = "1", "2", "5"
STEP_S = 0.2


@dataclass
class Order:
    cl_ord_id: str
    terms: dict
    plan: list
    is_open: bool = True
    is_waiting: bool = True
    """True from a request until its answer."""


class Trader(fix.Application):
    """QuickFIX's thread applies the reports, so the records have a lock."""

    def __init__(self):
        super().__init__()
        self.lock = threading.Lock()
        self.orders = []
        self.requests = {}
        """By ClOrdID, the order and the terms that the request asks for."""
        self.fills = {}
        """By ExecID, the symbol and the signed shares."""

    def onCreate(self, session_id):
        self.session_id = session_id

    def onLogon(self, session_id):
        pass

    def onLogout(self, session_id):
        pass

    def toAdmin(self, message, session_id):
        pass

    def toApp(self, message, session_id):
        pass

    def fromAdmin(self, message, session_id):
        pass

    def fromApp(self, message, session_id):
        pairs = (field.split("=", 1) for field in message.toString().split("\x01") if field)
        report = {int(tag): value for tag, value in pairs}
        with self.lock:
            if report.get(11) in self.requests:
                self.apply(report, *self.requests[report[11]])

    def apply(self, report, order, terms):
        kind = report.get(150, "cancel reject")
        if kind in ("0", "5", "cancel reject"):
            order.is_waiting = False
        if kind == "5":
            order.cl_ord_id, order.terms = report[11], terms
        if kind in ("G", "H"):  # A correction or a bust undoes the fill that it names.
            self.fills[report[19]] = (report[55], 0)
        if kind in ("F", "G"):
            shares = int(report[32]) * (1 if report[54] == BUY else -1)
            self.fills.setdefault(report[17], (report[55], shares))
        if report.get(151) == "0":
            order.is_open = False

    def positions(self):
        totals = Counter()
        for symbol, shares in self.fills.values():
            totals[symbol] += shares
        return totals

    def enter(self, terms, plan=()):
        order = Order(uuid.uuid4().hex[:16], {40: "2", 59: "0", **terms}, list(plan))
        self.orders.append(order)
        self.requests[order.cl_ord_id] = (order, order.terms)
        return "D", {11: order.cl_ord_id, **order.terms}

    def next_requests(self):
        """The next step of each order that is open, and is not waiting for an answer."""
        self.orders = [order for order in self.orders if order.is_open and order.plan]
        return [
            self.change(order, order.plan.pop(0)) for order in self.orders if not order.is_waiting
        ]

    def change(self, order, step):
        terms, new_id = dict(order.terms), uuid.uuid4().hex[:16]
        if step == "status":
            return "H", {11: order.cl_ord_id, 55: terms[55], 54: terms[54]}
        if step == "reprice":
            terms[44] -= tick(terms[44])
        elif step == "resize":
            terms[38] += 100
        self.requests[new_id], order.is_waiting = (order, terms), True
        ids = {11: new_id, 41: order.cl_ord_id}
        if step == "cancel":
            return "F", {**ids, 55: terms[55], 54: terms[54], 38: terms[38]}
        return "G", {**ids, **terms}

    def send(self, msg_type, fields):
        message = fix.Message()
        message.getHeader().setField(35, msg_type)
        for tag, value in (fields if msg_type == "H" else fields | OWN_TAGS).items():
            message.setField(tag, str(value))
        if msg_type != "H":
            message.setField(fix.TransactTime())
        fix.Session.sendToTarget(message, self.session_id)


def tick(price):
    return Decimal("0.01") if price >= 1 else Decimal("0.0001")


def new_orders(trader):
    """Yields one new order for each step: bids, some other kinds, and then the sales."""
    symbols, plans = itertools.cycle(PRICES), itertools.cycle(PLANS)
    for number in range(24):
        symbol = next(symbols)
        price = PRICES[symbol] + 2 * (number // 3) * tick(PRICES[symbol])
        yield trader.enter(
            {55: symbol, 54: BUY, 38: 300 + number % 4 * 100, 44: price}, next(plans)
        )
    nova = {55: "NOVA", 38: 500, 44: PRICES["NOVA"]}
    yield trader.enter({**nova, 54: BUY, 59: "3"})
    yield trader.enter({**nova, 54: BUY, 111: 100}, ["cancel"])
    yield trader.enter({**nova, 54: SELL_SHORT, 44: PRICES["NOVA"] + 1}, ["cancel"])
    yield trader.enter({55: "KITE", 54: BUY, 38: 100, 40: "1"})
    for symbol, price in PRICES.items():
        if (shares := trader.positions()[symbol]) > 0:
            yield trader.enter({55: symbol, 54: SELL, 38: shares, 44: price + 30 * tick(price)})


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("config", help="a QuickFIX initiator's config file")
    parser.add_argument("--seconds", type=float, default=30, help="how long to stay logged on")
    options = parser.parse_args()
    trader, settings = Trader(), fix.SessionSettings(options.config)
    store, log = fix.FileStoreFactory(settings), fix.FileLogFactory(settings)
    initiator = fix.SocketInitiator(trader, store, settings, log)
    initiator.start()
    session, orders = fix.Session.lookupSession(trader.session_id), new_orders(trader)
    deadline = time.monotonic() + options.seconds
    while time.monotonic() < deadline:
        time.sleep(STEP_S)
        if session.isLoggedOn():
            with trader.lock:
                requests = [*trader.next_requests(), *itertools.islice(orders, 1)]
            for request in requests:
                trader.send(*request)
    initiator.stop()
    print("Positions:", dict(trader.positions()), flush=True)
    os._exit(0)  # The library can crash while the interpreter takes its objects apart.


if __name__ == "__main__":
    main()
