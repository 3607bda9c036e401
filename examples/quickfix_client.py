"""A QuickFIX client that passes `bumpex certify` in both dialects, with nobody at the keys.

    bumpex certify --unattended --supports all &
    python examples/quickfix_client.py

It has the three parts that a firm's own set-up has. QuickFIX runs the session. `Blotter` keeps
the orders from the reports alone. `follow` stands in for the trader: it reads each instruction
from the API, and tells the client what to send. It needs `pip install quickfix-py`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
import urllib.parse
import urllib.request
import uuid
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import quickfix as fix

CONFIG = """
[DEFAULT]
ConnectionType=initiator
SocketConnectHost={host}
SocketConnectPort={fix_port}
SocketConnectHost1={host}
SocketConnectPort1={backup_port}
HostSelectionPolicy=PRIORITY
HostSelectionPolicyPriorityStartOverInterval=2
SocketNodelay=Y
ReconnectInterval=1
HeartBtInt={heartbeat}
StartTime=00:00:00
EndTime=00:00:00
NonStopSession=Y
UseDataDictionary=Y
TargetCompID={target_comp_id}
"""
SESSION = """
[SESSION]
SenderCompID={comp_id}
"""
VERSIONS = {
    "4.2": "BeginString=FIX.4.2\nDataDictionary={folder}/FIX42.xml\n",
    "4.4": "BeginString=FIX.4.4\nDataDictionary={folder}/FIX44.xml\n",
    "5.0SP2": """BeginString=FIXT.1.1
DefaultApplVerID=FIX.5.0SP2
TransportDataDictionary={folder}/FIXT11.xml
AppDataDictionary={folder}/FIX50SP2.xml
""",
}
PILLAR = "BeginString=FIX.4.2\nDataDictionary={folder}/{name}.xml\n"
PATIENCE_S = 30
CLOSED = ("3", "4", "8")  # The ExecTypes of an expiry, a cancel and a reject.


@dataclass
class Order:
    cl_ord_id: str
    qty: int
    leaves: int
    traded: int = 0
    unfilled: int = 0


@dataclass
class Fill:
    sign: int
    qty: int
    price: Decimal


def apply_trade(fills, report):
    """Books a fill, a bust or a correction by its ExecID. Returns whether it was a new fill."""
    kind = {"1": "H", "2": "G", "3": "I"}.get(report.get(20), report[150])  # FIX 4.2 uses tag 20.
    if kind not in ("1", "2", "F", "G", "H") or report[17] in fills:
        return False
    if kind in ("G", "H") and report[19] in fills:
        fills[report[19]].qty = 0
    if kind != "H":  # A correction takes the place of the fill that it names.
        sign = 1 if report[54] == "1" else -1
        fills[report[17]] = Fill(sign, int(report[32]), Decimal(report[31]))
    return kind not in ("G", "H")


class Blotter:
    """The orders of one case. QuickFIX's thread writes to it, so it has a lock."""

    def __init__(self):
        self.lock = threading.Lock()
        self.orders = []
        self.by_id = {}
        self.fills = {}
        self.copied_fills = {}

    def apply(self, report):
        # A bulk cancel's reports name the order only in OrigClOrdID.
        order, kind = self.by_id.get(report[11]) or self.by_id.get(report.get(41)), report[150]
        if order is None or kind == "I" or report.get(20) == "3":  # A status report is no news.
            return
        if apply_trade(self.fills, report):
            order.traded += int(report[32])
            order.leaves = int(report[151])
        elif kind == "5":
            order.cl_ord_id, order.qty, order.leaves = report[11], int(report[38]), int(report[151])
        elif kind in CLOSED:
            order.leaves, order.unfilled = 0, order.qty - order.traded

    def work_out(self, figure):
        fills = self.copied_fills if figure == "copied_position" else self.fills
        standing = [fill for fill in fills.values() if fill.qty]
        if figure == "last_fill":
            return standing[-1].price
        if figure == "average":
            cost = sum(fill.qty * fill.price for fill in standing)
            return cost / sum(fill.qty for fill in standing)
        if figure in ("position", "copied_position"):
            return sum(fill.sign * fill.qty for fill in standing)
        return sum(order.leaves if figure == "open" else order.unfilled for order in self.orders)


class Client(fix.Application):
    def __init__(self, comp_id, password):
        super().__init__()
        self.blotter = Blotter()
        self.comp_id, self.password = comp_id, password
        self.logon_tags = {}

    def is_trading(self, session_id):
        """The other session is the drop copy, which QuickFIX keeps logged on by itself."""
        return session_id.getSenderCompID().getValue() == self.comp_id

    def onCreate(self, session_id):
        if self.is_trading(session_id):
            self.session_id = session_id

    def onLogon(self, session_id):
        if self.is_trading(session_id):
            self.logon_tags = {}

    def onLogout(self, session_id):
        pass

    def toAdmin(self, message, session_id):
        if message.getHeader().getField(35) == "A" and self.is_trading(session_id):
            credentials = {553: session_id.getSenderCompID().getValue(), 554: self.password}
            for tag, value in {**(credentials if self.password else {}), **self.logon_tags}.items():
                message.setField(int(tag), value)

    def toApp(self, message, session_id):
        pass

    def fromAdmin(self, message, session_id):
        pass

    def fromApp(self, message, session_id):
        pairs = (field.split("=", 1) for field in message.toString().split("\x01") if field)
        report = {int(tag): value for tag, value in pairs}
        if report[35] == "8":
            with self.blotter.lock:
                if self.is_trading(session_id):
                    self.blotter.apply(report)
                else:
                    apply_trade(self.blotter.copied_fills, report)

    def obey(self, step):
        if step["session"] == "drop_copy":
            return
        session = fix.Session.lookupSession(self.session_id)
        if step["action"] == "logon":
            if not session.isEnabled():  # QuickFIX may not have read the answer to its Logout yet.
                wait_until(lambda: not session.isLoggedOn())
            self.logon_tags = {} if session.isLoggedOn() else step["tags"]
            session.logon()
        elif step["action"] == "logout":
            session.logout()
        elif step["action"] != "wait":
            wait_until(session.isLoggedOn)  # Until then QuickFIX stores an order, and sends none.
            pace = step["pace"]
            for _ in range(step["count"]):
                with self.blotter.lock:
                    own = self.own_tags(step)
                self.send(step, own)
                if pace:
                    time.sleep(pace["window_ms"] / 1000 / pace["messages"])

    def own_tags(self, step):
        """The tags that only the client can know, from its own records."""
        blotter, new_id = self.blotter, uuid.uuid4().hex[:16]
        if step["action"] == "bulk_cancel":
            return {11: new_id}
        if step["action"] == "order":
            own = {11: new_id}
            if step["work_out"]:
                own[44 if "44" in step["own"] else 38] = str(blotter.work_out(step["work_out"]))
            qty = int(own.get(38) or step["tags"]["38"])
            blotter.by_id[new_id] = order = Order(new_id, qty, qty)
            blotter.orders.append(order)
            return own
        order = blotter.by_id[step["first_cl_ord_id"]]
        if step["action"] == "status":
            return {11: order.cl_ord_id}
        blotter.by_id[new_id] = order
        return {11: new_id, 41: order.cl_ord_id}

    def send(self, step, own):
        message, tags = fix.Message(), {int(tag): value for tag, value in step["tags"].items()}
        for tag, value in {35: step["msg_type"], **step["header"]}.items():
            message.getHeader().setField(int(tag), value)
        if tags.pop(386, None):
            sessions = fix.Group(386, 336)
            sessions.setField(336, tags.pop(336))
            message.addGroup(sessions)
        for tag, value in (tags | own).items():
            message.setField(tag, value)
        if "60" in step["own"]:
            message.setField(fix.TransactTime())
        fix.Session.sendToTarget(message, self.session_id)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)


def get(url, patience_s=0):
    token = os.environ.get("BUMPEX_TOKEN")
    request = urllib.request.Request(
        url, headers={"Authorization": f"Bearer {token}"} if token else {}
    )
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + patience_s
    while True:
        try:
            with direct.open(request, timeout=60) as answer:
                return json.load(answer)
        except OSError as error:
            if time.monotonic() >= deadline:
                raise SystemExit(f"{url}: {error}") from None
            time.sleep(0.2)


def follow(api, client):
    """Does as each step says, and returns the verdict."""
    number, case = 0, None
    while (answer := get(f"{api}/step?after={number}"))["state"] == "running":
        if step := answer["step"]:
            if (step["case"], step["attempt"]) != case:
                client.blotter = Blotter()
            number, case = step["number"], (step["case"], step["attempt"])
            client.obey(step)
    return answer["verdict"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("url", nargs="?", default="http://127.0.0.1:8080", help="the control API")
    parser.add_argument("--fix", choices=VERSIONS, default="4.2", help="pillar is 4.2 only")
    parser.add_argument("--heartbeat", type=int, default=5, help="HeartBtInt, in seconds")
    parser.add_argument("--dictionaries", help="a folder of your own, in place of `bumpex init`'s")
    options = parser.parse_args()
    api = f"{options.url.rstrip('/')}/api/certification"
    run = get(api, patience_s=60)
    pillar = run["dialect"] == "pillar"
    with tempfile.TemporaryDirectory() as folder:
        bumpex = Path(sys.executable).with_name("bumpex")
        command = [bumpex if bumpex.exists() else "bumpex", "init", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        standard = VERSIONS[options.fix].format(folder=options.dictionaries or folder)
        name = "PILLAR-2026" if run["edition"] == "2026" else "PILLAR"
        versions = {run["comp_id"]: PILLAR.format(folder=folder, name=name) if pillar else standard}
        if run["drop_copy_comp_id"]:
            versions[run["drop_copy_comp_id"]] = standard
        own = {"host": urllib.parse.urlsplit(api).hostname, "heartbeat": options.heartbeat}
        sessions = [SESSION.format(comp_id=name) + lines for name, lines in versions.items()]
        config = Path(folder, "client.cfg")
        config.write_text(CONFIG.format(**run, **own) + "".join(sessions))
        client = Client(
            run["comp_id"], os.environ.get("FIX_PASSWORD", "bumpex") if pillar else None
        )
        settings, store = fix.SessionSettings(str(config)), fix.MemoryStoreFactory()
        initiator = fix.SocketInitiator(client, store, settings)
    initiator.start()
    verdict = None
    try:
        verdict = follow(api, client)
        print(verdict, flush=True)
    except SystemExit as error:
        print(error, file=sys.stderr, flush=True)
    # The library can crash while the interpreter takes its objects apart.
    os._exit(0 if verdict == "passed" else 1)


if __name__ == "__main__":
    main()
