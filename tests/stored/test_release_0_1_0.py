"""What release 0.1.0 stored still opens, whole. The files under 0.1.0/ are never written again.

Only released interfaces are used here, so that no change to the internals has to touch this module.
"""

import json
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from zipfile import ZipFile

import pytest

from bumpex import LocalExchange

STORED = Path(__file__).with_name("0.1.0")
DIRECTORIES = (
    "nyse-american-early",
    "nyse-american-midday",
    "nyse-american-overnight",
    "iex-midday",
    "nasdaq-close",
    "arca-options-open",
)
TIMEOUT_S = 60
CORRECTED_LATER_MARKETS = {
    # 0.1.0 gave an IPO price bands before its first sale.
    "nyse-american-overnight": {
        "NEWCO": "20.00 | None | None | None | None | None | False | ipo | off"
    },
}
# In FIX 4.2's Appendix D, a pending cancel outranks a fill (D5), and a bust has 150=1 (D35).
CORRECTED_LATER_REPORTS = {
    "nyse-american-midday": {
        "BROKER2 routed": [
            "35=8 150=0 39=0 14=0 151=100",
            "35=8 150=F 39=6 32=100 31=10.10 14=100 151=0",
        ],
        "BROKER1 first": ["35=8 150=1 39=4 20=1 32=100 31=10.00 14=100 151=0"],
    },
    "iex-midday": {
        "BROKER1 first": [
            "35=8 150=4 39=4 20=1 32=100 31=10.00 14=100 151=0",  # 0.1.0 wrote this one.
            "35=8 150=1 39=4 20=1 32=100 31=10.00 14=0 151=0",
        ],
    },
}

# Answers are compared on these keys alone, so that a later release may add others.
SYMBOL = ("previous_close", "last_sale", "pbb", "pbo", "lower_band", "upper_band", "limit_state")
SYMBOL += ("halt", "short_sale_test")
AUCTION = ("auction", "reference", "price", "paired", "imbalance", "side", "frozen", "extensions")
QUEUE_ENTRY = ("session", "cl_ord_id", "qty", "working", "display", "category")
ORDER = ("session", "cl_ord_id", "symbol", "side", "qty", "price", "status", "open")
SESSION = ("dialect", "next_in", "next_out", "cancel_on_disconnect", "priority_updates")
SESSION += ("self_trade",)
TRADERS = ("running", "symbols", "rate", "depth")
STEP = ("time", "elapsed_us", "kind", "text", "rule")
REPORT_TAGS = (35, 150, 39, 20, 32, 31, 14, 151)
RESEND_TAGS = (9, 10, 43, 52, 122, 20009)
"""Those that a resend adds or changes."""


def row(answer, keys):
    return " | ".join(str(answer[key]) for key in keys)


def without_resend_tags(message):
    return "|".join(f"{tag}={value}" for tag, value in message.items() if tag not in RESEND_TAGS)


class Reopened:
    """An exchange on a copy of a stored directory. Its market clock was stored paused."""

    def __init__(self, exchange, script):
        self.exchange, self.control, self.script = exchange, exchange.control, script
        self.clients = {}
        self.received = defaultdict(list)

    def market(self):
        get = self.control.get
        state = {"clock": row(get("/api/clock"), ("date", "time", "speed", "phase"))}
        state["traders"] = row(get("/api/traders"), TRADERS)
        for symbol in self.script["symbols"]:
            path = f"/api/symbols/{symbol}"
            book, queue = get(f"{path}/book"), get(f"{path}/queue")
            state[symbol] = row(get(path), SYMBOL)
            state[f"{symbol} auction"] = row(get(f"{path}/auction"), AUCTION)
            for side in ("bids", "asks"):
                state[f"{symbol} {side}"] = " ".join(f"{e['qty']}@{e['price']}" for e in book[side])
                state[f"{symbol} queued {side}"] = [row(each, QUEUE_ENTRY) for each in queue[side]]
        return state

    def orders(self):
        orders = self.control.get("/api/orders", status="open", limit=500)["orders"]
        return sorted(row(each, ORDER) for each in orders)

    def sessions(self):
        """The profile has gained binary sessions since, which that release could not list."""
        sessions = (e for e in self.control.get("/api/sessions") if e["dialect"] != "binary")
        return {each["comp_id"]: row(each, SESSION) for each in sessions}

    def audit_trails(self):
        """Up to the restart: later steps carry this run's real times."""
        trails = {}
        for name, length in self.script["audit_trails"].items():
            (order,) = self.control.get("/api/orders/explain", id=name, by="cl_ord_id")["orders"]
            trails[name] = [row(step, STEP) for step in order["steps"][:length]]
        return trails

    def log_on(self):
        """Each client has lost all that it was sent, and so asks for it again."""
        for comp_id, options in self.script["logons"].items():
            self.clients[comp_id] = self.exchange.client(comp_id, next_in=1, **options)
        self.read()

    def read(self):
        """Takes in all that the exchange has sent so far."""
        for comp_id, client in self.clients.items():
            client.send("1", {112: "read"})
            while (message := client.receive())[35] != "0":
                if message[35] != "A":
                    self.received[comp_id].append(message)

    def resent(self):
        return {
            comp_id: [without_resend_tags(m) for m in self.received[comp_id] if int(m[34]) <= last]
            for comp_id, last in self.script["last_delivered"].items()
        }

    def reports(self):
        """By order, for how different orders' reports interleave depends on real time."""
        self.read()
        reports = defaultdict(list)
        for comp_id, last in self.script["last_delivered"].items():
            for message in self.received[comp_id]:
                if int(message[34]) > last:
                    told = " ".join(f"{t}={message[t]}" for t in REPORT_TAGS if t in message)
                    reports[f"{comp_id} {message.get(11)}"].append(told)
        return reports

    def take(self, step):
        if "post" in step:
            self.control.post(step["post"], **step["body"])
        else:
            fields = {int(tag): value for tag, value in step["fields"].items()}
            self.clients[step["by"]].send(step["send"], fields)
            self.read()
        self.settle()

    def settle(self):
        for _ in range(4):  # A routed order crosses the delay four times.
            self.control.settle()


def eventually(read, expected):
    deadline = time.monotonic() + TIMEOUT_S
    while (actual := read()) != expected and time.monotonic() < deadline:
        time.sleep(0.05)
    assert actual == expected


@pytest.mark.parametrize("name", DIRECTORIES)
def test_a_data_directory_opens_whole_resends_and_trades_on(name, tmp_path):
    stored = json.loads((STORED / f"{name}.json").read_bytes())
    script, answers = stored["script"], stored["answers"]
    with ZipFile(STORED / f"{name}.zip") as archive:
        archive.extractall(tmp_path)
    args = ["--data-dir", str(tmp_path / "data")]
    with LocalExchange(tmp_path / "bumpex.toml", args=args, timeout=TIMEOUT_S) as exchange:
        reopened = Reopened(exchange, script)
        reopened.settle()
        eventually(reopened.market, answers["market"])
        eventually(reopened.orders, answers["orders"])
        eventually(reopened.sessions, answers["sessions"])
        assert reopened.audit_trails() == answers["audit_trails"]

        reopened.log_on()
        assert reopened.resent() == answers["delivered"]

        for step in script["steps"]:
            reopened.take(step)
        later_reports = answers["later_reports"] | CORRECTED_LATER_REPORTS.get(name, {})
        eventually(reopened.reports, later_reports)
        eventually(reopened.market, answers["later_market"] | CORRECTED_LATER_MARKETS.get(name, {}))
        for messages in reopened.received.values():
            exec_ids = [m[17] for m in messages if m.get(17, "0") != "0"]
            assert len(set(exec_ids)) == len(exec_ids)
        assert '"level": "error"' not in exchange.log()
        assert "journal_torn" not in exchange.log()


def test_a_directory_keeps_the_listings_that_its_symbol_list_once_gave(tmp_path):
    with ZipFile(STORED / "symbol-list.zip") as archive:
        archive.extractall(tmp_path)
    for _ in range(2):  # The first start rewrites the manifest.
        with LocalExchange(tmp_path / "bumpex.toml", timeout=TIMEOUT_S) as exchange:
            for symbol, price in (("AAPL", "149.00"), ("BACPA", "24.90")):
                bids = exchange.control.get("/api/symbols/{symbol}/book", symbol=symbol)["bids"]
                assert bids == [{"price": price, "qty": 100}]
            assert "stored_listings_kept" in exchange.log()


def test_the_recording_replays_without_a_difference():
    command = shutil.which("bumpex", path=Path(sys.executable).parent) or "bumpex"
    done = subprocess.run(
        [command, "replay", STORED / "recording.yaml"], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.endswith("1 passed, 0 failed\n")
