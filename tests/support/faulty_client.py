"""A FIX client with its own engine on simplefix. It is correct, but for the fault it is given."""

import itertools
import socket
import threading
import time
from collections import namedtuple
from contextlib import suppress
from decimal import Decimal

import simplefix

from bumpex.initiator import begin_string, timestamp

ADMIN = ("0", "1", "2", "4", "5", "A")
Fill = namedtuple("Fill", "exec_id qty price")


class FaultyClient:
    def __init__(self, run, fault=None, *, version="4.2", heartbeat=30, password="bumpex"):
        self.run, self.fault = run, fault
        self.left_undone = False
        """Its fault has made it leave something undone, which only a timeout will show."""
        self.version, self.heartbeat, self.password = version, heartbeat, password
        self.comp_id = run["comp_id"]
        self.lock = threading.RLock()
        self.socket = self.reader = None
        self.next_out = self.next_in = 1
        self.sent, self.early = {}, {}
        self.asked = self.leaving = False
        self.ids = (f"{number}{fault or ''}"[:20] for number in itertools.count(1))
        self.case = None
        self.orders, self.fills, self.drop_copy = {}, [], None

    def perform_step(self, step):
        with self.lock:
            if self.case != (step["case"], step["attempt"]):
                self.case = (step["case"], step["attempt"])
                self.orders, self.fills = {}, []
        if step["session"] == "drop_copy" and self.comp_id != self.run["drop_copy_comp_id"]:
            self.drop_copy = self.drop_copy or DropCopyClient(self.run, self.fault, self.version)
            self.drop_copy.perform_step(step)
        elif step["action"] == "logon":
            self.log_on(step)
        elif step["action"] == "logout" and self.fault == "hangs_up":
            self.close()
        elif step["action"] == "logout":
            self.leaving = True
            self.send("5", {})
        elif step["action"] != "wait":
            now = timestamp(time.time_ns()) if self.fault == "overruns_throttle" else None
            for _ in range(step["count"]):
                with self.lock:
                    self.send(step["msg_type"], self.request(step), now=now)
                if step["pace"] and not now:
                    time.sleep(step["pace"]["window_ms"] / 1000 / step["pace"]["messages"])

    def request(self, step):
        fields = {int(tag): value for tag, value in (step["header"] | step["tags"]).items()}
        rejected = [order for order in self.orders.values() if order["rejected"]]
        new_id = rejected[0]["id"] if rejected and self.fault == "reuses_id" else next(self.ids)
        if step["action"] == "order":
            if step["work_out"]:
                fields[44 if "44" in step["own"] else 38] = self.work_out(step["work_out"])
            if self.fault == "unmarked_short" and fields[54] == "5":
                fields[54] = "2"
            size = {"qty": int(fields[38]), "traded": 0, "limit": fields.get(44)}
            self.orders[new_id] = {"id": new_id, "rejected": False, "closed": False, **size}
        elif step["action"] != "bulk_cancel":
            order = self.orders[new_id] = self.orders[step["first_cl_ord_id"]]
            stale = self.fault == "stale_id" and step["action"] == "cancel"
            fields[41] = step["first_cl_ord_id"] if stale else order["id"]
            if self.fault == "replaces_on_sending" and step["action"] == "replace":
                order["qty"] = int(fields[38])
        return fields | {11: new_id, 60: timestamp(time.time_ns())}

    def work_out(self, figure):
        fills = self.fills
        if figure == "copied_position":
            fills = self.drop_copy.take_fills() + fills * (self.fault == "counts_both_sessions")
        if figure in ("position", "copied_position"):
            return sum(fill.qty for fill in fills)
        if figure == "last_fill":
            return round(fills[-1].price, 2) if self.fault == "rounds_prices" else fills[-1].price
        if figure == "average" and self.fault == "unweighted_average":
            return round(sum(fill.price for fill in fills) / len(fills), 2)
        if figure == "average":
            shares = sum(fill.qty for fill in fills)
            return round(sum(fill.qty * fill.price for fill in fills) / shares, 2)
        orders = {id(order): order for order in self.orders.values()}.values()
        counted = [order for order in orders if order["closed"] == (figure == "unfilled")]
        return sum(order["qty"] - order["traded"] for order in counted)

    def log_on(self, step):
        self.close()
        if self.reader:  # What it has yet to read belongs to the old connection.
            self.reader.join()
        port = self.run["fix_port"] if self.fault == "knows_no_backup" else step["port"]
        try:
            connection = socket.create_connection((step["host"], port))
        except ConnectionError:
            self.left_undone = True
            return
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with self.lock:
            self.socket, self.early, self.asked, self.leaving = connection, {}, False, False
            if self.fault == "resets_numbers" or step["sequence"] == "reset":
                self.next_out = self.next_in = 1
            secret = {554: self.password} if "554" in step["own"] else {}
            self.send("A", {**step["tags"], 108: self.heartbeat, **secret})
        self.reader = threading.Thread(target=self.read, args=(connection,), daemon=True)
        self.reader.start()

    def close(self):
        with suppress(OSError, AttributeError):
            self.socket.shutdown(socket.SHUT_RDWR)

    def send(self, msg_type, fields, seq=None, now=None):
        with self.lock:
            now = now or timestamp(time.time_ns())
            if seq is None:
                seq, self.next_out = self.next_out, self.next_out + 1
                self.sent[seq] = (msg_type, fields, now)
            message = simplefix.FixMessage()
            header = {8: begin_string(self.version), 35: msg_type, 34: seq, 52: now}
            header |= {49: self.comp_id, 56: self.run["target_comp_id"]}
            for tag, value in (header | fields).items():
                message.append_pair(tag, value, header=tag in (*header, 43, 122, 50, 115))
            with suppress(OSError):
                self.socket.sendall(message.encode())

    def read(self, connection):
        parser = simplefix.FixParser()
        with connection, suppress(OSError):
            while data := connection.recv(65536):
                parser.append_buffer(data)
                for message in iter(parser.get_message, None):
                    self.on_message({int(tag): value.decode() for tag, value in message.pairs})

    def on_message(self, message):
        with self.lock:
            self.receive(message)

    def receive(self, message):
        seq = int(message[34])
        if message[35] == "2" and seq >= self.next_in:
            self.resend(int(message[7]))
        if seq < self.next_in:
            if self.fault == "counts_possdup" and message[35] == "8":
                self.fills.append(Fill(None, int(message[32]), Decimal(message[31])))
            return
        if self.fault == "ignores_gap":
            self.left_undone |= seq > self.next_in
            self.next_in = seq
        self.early[seq] = message
        while message := self.early.pop(self.next_in, None):
            self.next_in = int(message[36]) if message[35] == "4" else self.next_in + 1
            self.handle(message)
        self.early = {seq: each for seq, each in self.early.items() if seq > self.next_in}
        if self.early and not self.asked:
            self.send("2", {7: self.next_in, 16: 0})
        self.asked = bool(self.early)

    def resend(self, first):
        if self.fault == "ignores_resend_request":
            self.left_undone = True
            return
        for seq in range(first, self.next_out):
            msg_type, fields, sent_at = self.sent[seq]
            marks = {} if self.fault == "no_possdup" else {43: "Y", 122: sent_at}
            if msg_type in ADMIN:
                self.send("4", {**marks, 123: "Y", 36: seq + 1}, seq)
            else:
                self.send(msg_type, marks | fields, seq)

    def handle(self, message):
        if message[35] == "1" and self.fault != "ignores_test_request":
            self.send("0", {112: message[112]})
        elif message[35] == "1":
            self.left_undone = True
        elif message[35] == "5" and not self.leaving:
            self.send("5", {})
        elif message[35] in ("8", "9"):
            self.on_report(message)

    def on_report(self, report):
        order = self.orders.get(report[11])
        if self.fault != "ignores_orig_cl_ord_id":
            order = order or self.orders.get(report.get(41))
        if order and report[35] == "8":
            self.on_execution_report(order, report)
        elif order and self.fault == "takes_cancel_reject_as_done":
            order["closed"] = True

    def on_execution_report(self, order, report):
        kind = {"1": "H", "2": "G", "3": "I"}.get(report.get(20), report[150])
        if kind == "G" and self.fault == "ignores_correction":
            return
        if kind == "G" and self.fault == "correction_is_a_fill":
            kind = "F"
        if kind == "G" or (kind == "H" and self.fault != "ignores_bust"):
            self.fills = [fill for fill in self.fills if fill.exec_id != report[19]]
        if kind in ("1", "2", "F", "G") and report[17] not in [e.exec_id for e in self.fills]:
            price = order["limit"] if self.fault == "ignores_fill_price" else report[31]
            self.fills.append(Fill(report[17], int(report[32]), Decimal(price)))
            order["traded"] += int(report[32]) * (kind != "G")
        elif kind == "5":
            order["id"], order["qty"] = report[11], int(report[38])
        elif kind in ("3", "4", "8"):
            order["closed"], order["rejected"] = True, kind == "8"


class DropCopyClient(FaultyClient):
    def __init__(self, run, fault, version):
        super().__init__(run, None, version=version)
        self.comp_id, self.copies = run["drop_copy_comp_id"], []
        self.skips_resends = fault == "drop_copy_skips_resends"

    def on_report(self, report):
        is_skipped = self.skips_resends and report.get(43) == "Y"
        if report.get(150) in ("1", "2", "F") and not is_skipped:
            self.copies.append(Fill(report[17], int(report[32]), Decimal(report[31])))

    def take_fills(self):
        with self.lock:
            fills, self.copies = self.copies, []
        return fills
