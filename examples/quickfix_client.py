"""A QuickFIX client that passes `bumpex certify` in both dialects, with nobody at the keys.

    bumpex certify --unattended &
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
DataDictionary={dictionary}

[SESSION]
BeginString=FIX.{fix}
SenderCompID={comp_id}
TargetCompID={target_comp_id}
"""
PATIENCE_S = 30
CLOSED = ("3", "4", "8")  # The ExecTypes of an expiry, a cancel and a reject.


@dataclass
class Order:
    cl_ord_id: str
    sign: int
    qty: int
    leaves: int
    traded: int = 0
    unfilled: int = 0


class Blotter:
    """The orders of one case. QuickFIX's thread writes to it, so it has a lock."""

    def __init__(self):
        self.lock = threading.Lock()
        self.orders = []
        self.by_id = {}
        self.fills = {}

    def apply(self, report):
        order, kind = self.by_id.get(report[11]), report[150]
        if order is None or kind == "I" or report.get(20) == "3":  # A status report is no news.
            return
        if kind == "H" or report.get(20) == "1":
            self.fills[report[19]] = 0
        elif kind in ("1", "2", "F") and report[17] not in self.fills:
            self.fills[report[17]] = order.sign * int(report[32])
            order.traded += int(report[32])
            order.leaves = int(report[151])
        elif kind == "5":
            order.cl_ord_id, order.qty, order.leaves = report[11], int(report[38]), int(report[151])
        elif kind in CLOSED:
            order.leaves, order.unfilled = 0, order.qty - order.traded

    def work_out(self, quantity):
        if quantity == "position":
            return sum(self.fills.values())
        return sum(order.leaves if quantity == "open" else order.unfilled for order in self.orders)


class Client(fix.Application):
    def __init__(self, password):
        super().__init__()
        self.blotter = Blotter()
        self.password = password
        self.logon_tags = {}

    def onCreate(self, session_id):
        self.session_id = session_id

    def onLogon(self, session_id):
        self.logon_tags = {}

    def onLogout(self, session_id):
        pass

    def toAdmin(self, message, session_id):
        if message.getHeader().getField(35) == "A":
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
                self.blotter.apply(report)

    def obey(self, step):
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
        if step["action"] == "order":
            qty = (
                blotter.work_out(step["work_out"]) if step["work_out"] else int(step["tags"]["38"])
            )
            order = Order(new_id, 1 if step["tags"]["54"] == "1" else -1, qty, qty)
            blotter.orders.append(order)
            blotter.by_id[new_id] = order
            return {11: new_id, 38: str(qty)}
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
    parser.add_argument("--fix", choices=("4.2", "4.4"), default="4.2", help="pillar is 4.2 only")
    parser.add_argument("--heartbeat", type=int, default=5, help="HeartBtInt, in seconds")
    options = parser.parse_args()
    api = f"{options.url.rstrip('/')}/api/certification"
    run = get(api, patience_s=60)
    pillar = run["dialect"] == "pillar"
    with tempfile.TemporaryDirectory() as folder:
        bumpex = Path(sys.executable).with_name("bumpex")
        command = [bumpex if bumpex.exists() else "bumpex", "init", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        dictionary = Path(
            folder, "PILLAR.xml" if pillar else f"FIX{options.fix.replace('.', '')}.xml"
        )
        own = {"host": urllib.parse.urlsplit(api).hostname, "heartbeat": options.heartbeat}
        config = Path(folder, "client.cfg")
        config.write_text(CONFIG.format(**run, **own, fix=options.fix, dictionary=dictionary))
        client = Client(os.environ.get("FIX_PASSWORD", "bumpex") if pillar else None)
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
