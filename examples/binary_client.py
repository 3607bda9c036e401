"""A client of the binary gateway that passes `bumpex certify`, with nobody at the keys.

    bumpex certify --dialect binary --unattended --supports all &
    python examples/binary_client.py

`bumpex.BinaryClient` runs the streams. `Blotter` keeps the orders from the reports alone. `Trader`
stands in for the person: it reads each instruction from the API, and sends what it asks for.
"""

import argparse
import itertools
import json
import os
import sys
import time
import urllib.parse
import urllib.request
from dataclasses import dataclass

from bumpex import BinaryClient, FixError

PATIENCE_S = 30
REPLACED, MODIFIED, CANCELLED, EXPIRED = 8, 9, 11, 12  # AckTypes


@dataclass
class Order:
    cl_ord_id: int
    sign: int
    qty: int
    leaves: int
    traded: int = 0
    unfilled: int = 0


class Blotter:
    """The orders of one case."""

    def __init__(self):
        self.orders = []
        self.by_id = {}
        self.fills = {}
        """Each fill's signed size and its price, by its number on GT, which a bust refers to."""

    def apply(self, report):
        # A CancelAck names its order in OrigClOrdID.
        order = self.by_id.get(report.get("ClOrdID") or report.get("OrigClOrdID"))
        if order is None:
            return
        if report.name == "ExecutionReport":
            self.add_fill(order, report)
        elif report.name == "TradeBust":
            self.fills.pop(report["RefSeq"], None)
        elif report.get("AckType") in (REPLACED, MODIFIED):
            order.cl_ord_id = report.get("ClOrdID") or report["RefClOrdID"]
            order.qty, order.leaves = report["OrderQty"], report["LeavesQty"]
        elif report.get("AckType") in (CANCELLED, EXPIRED) or (
            report.get("RejectType") == 1 and report["ClOrdID"] == order.cl_ord_id
        ):
            order.leaves, order.unfilled = 0, order.qty - order.traded

    def add_fill(self, order, report):
        self.fills[report.seq] = order.sign * report["LastQty"], report["LastPx"]
        order.traded, order.leaves = report["CumQty"], report["LeavesQty"]

    def work_out(self, figure):
        fills = list(self.fills.values())
        if figure == "last_fill":
            return fills[-1][1]
        if figure == "average":
            cost = sum(abs(qty) * price for qty, price in fills)
            return round(cost / sum(abs(qty) for qty, _ in fills), 4)
        if figure == "position":
            return sum(qty for qty, _ in fills)
        return sum(order.leaves if figure == "open" else order.unfilled for order in self.orders)


class Trader:
    def __init__(self, host, password):
        self.host, self.password = host, password
        self.client = self.case = None
        self.blotter = Blotter()
        self.cl_ord_ids = itertools.count(time.time_ns() // 1000)
        self.last_applied = 0
        """The highest number on GT that the blotter has seen. A replay brings no news below it."""

    def perform_step(self, step):
        if (step["case"], step["attempt"]) != self.case:
            self.case, self.blotter = (step["case"], step["attempt"]), Blotter()
        if self.client and step["read_through"]:
            self.read_through(step["read_through"])
        if step["action"] == "logon":
            self.log_in(step)
        elif step["action"] == "logout":
            self.client.close()
        elif step["action"] == "read_again":
            self.client.read_from(step["fields"]["StartSeq"])
        elif step["action"] == "configure":
            self.client.send(step["message"], step["fields"])
        elif step["action"] != "wait":
            for _ in range(step["count"]):
                self.client.send(step["message"], step["fields"] | self.own_fields(step))
                if pace := step["pace"]:
                    time.sleep(pace["window_ms"] / 1000 / pace["messages"])

    def log_in(self, step):
        if self.client is not None:
            self.client.reconnect(port=step["port"])
            return
        login = {"password": self.password, "target": step["fields"]["MIC"], "timeout": PATIENCE_S}
        address = {"host": self.host, "port": step["port"]}
        self.client = BinaryClient(step["fields"]["Username"], **address, **login, next_in=1)

    def read_through(self, seq):
        while self.last_applied < seq:
            self.on_message(self.client.receive())

    def on_message(self, message):
        if message.seq > self.last_applied:
            self.last_applied = message.seq
            self.blotter.apply(message)

    def own_fields(self, step):
        """The fields that only the client can know, from its own records."""
        blotter, new_id = self.blotter, next(self.cl_ord_ids)
        own = {"ClOrdID": new_id, "SymbolID": self.client.symbols.get(step["symbol"], 0)}
        if step["action"] == "order":
            if step["work_out"]:
                name = "Price" if "Price" in step["own_fields"] else "OrderQty"
                own[name] = blotter.work_out(step["work_out"])
            fields = step["fields"] | own
            qty, sign = fields["OrderQty"], 1 if fields["Side"] == 1 else -1
            blotter.by_id[new_id] = order = Order(new_id, sign, qty, qty)
            blotter.orders.append(order)
        elif step["action"] != "bulk_cancel":
            blotter.by_id[new_id] = order = blotter.by_id[int(step["first_cl_ord_id"])]
            own["OrigClOrdID"] = order.cl_ord_id
        return own


def get(url, patience_s=0):
    token = os.environ.get("BUMPEX_TOKEN")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + patience_s
    while True:
        try:
            with direct.open(urllib.request.Request(url, headers=headers), timeout=60) as answer:
                return json.load(answer)
        except OSError as error:
            if time.monotonic() >= deadline:
                raise SystemExit(f"{url}: {error}") from None
            time.sleep(0.2)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("url", nargs="?", default="http://127.0.0.1:8080", help="the control API")
    api = f"{parser.parse_args().url.rstrip('/')}/api/certification"
    if get(api, patience_s=60)["dialect"] != "binary":
        raise SystemExit("start the run with: bumpex certify --dialect binary")
    password = os.environ.get("BINARY_PASSWORD", "bumpex")
    trader, number = Trader(urllib.parse.urlsplit(api).hostname, password), 0
    while (answer := get(f"{api}/step?after={number}"))["state"] == "running":
        if step := answer["step"]:
            number = step["number"]
            try:
                trader.perform_step(step)
            except (FixError, OSError) as error:  # The run grades the step, and goes on.
                print(f"{step['case']}: {error}", file=sys.stderr)
    print(answer["verdict"])
    return 0 if answer["verdict"] == "passed" else 1


if __name__ == "__main__":
    sys.exit(main())
