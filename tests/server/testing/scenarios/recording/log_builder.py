"""Writes the log of a venue that is not Bumpex."""

import datetime as dt
from collections import Counter

ORDER = "55=ACME|54=1|38=300|40=2|44=20.00"


class LogBuilder:
    def __init__(self, version="FIX.4.2", start=dt.datetime(2024, 5, 7, 15)):
        self.lines, self.version, self.now = [], version, start
        self.numbers = Counter()

    def __str__(self):
        return "".join(self.lines)

    def only_from(self, sender):
        return "".join(line for line in self.lines if f"|49={sender}|" in line)

    def add(self, sender, target, body, after_s=1):
        self.now += dt.timedelta(seconds=after_s)
        self.numbers[sender, target] += 1
        time = self.now.strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
        msg_type, _, rest = body.replace("NOW", time).partition("|")
        header = f"34={self.numbers[sender, target]}|49={sender}|52={time}|56={target}"
        fields = filter(None, [f"8={self.version}|9=0", msg_type, header, rest, "10=000|\n"])
        self.lines.append("|".join(fields))
        return self

    def client(self, body, firm="FIRM", after_s=1):
        return self.add(firm, "VENUE", body, after_s)

    def venue(self, body, firm="FIRM", after_s=1):
        return self.add("VENUE", firm, body, after_s)

    def logon(self, firm="FIRM"):
        return self.client("35=A|98=0|108=30", firm).venue("35=A|98=0|108=30", firm)

    def report(self, name, fields, firm="FIRM", after_s=1, order=ORDER, order_id=None):
        ids = f"37={order_id or 'V' + name}|17=E{len(self.lines)}|11={name}"
        transaction = "20=0|" if self.version <= "FIX.4.2" and "20=" not in fields else ""
        return self.venue(f"35=8|{ids}|{transaction}{order}|{fields}|60=NOW", firm, after_s)

    def new(self, name, firm="FIRM", order=ORDER, after_s=1):
        return self.client(f"35=D|11={name}|21=1|{order}|60=NOW", firm, after_s)

    def ack(self, name, firm="FIRM", order=ORDER, order_id=None):
        return self.report(name, "150=0|39=0|151=300|14=0|6=0", firm, 0.001, order, order_id)

    def order(self, name, firm="FIRM", order=ORDER):
        return self.new(name, firm, order).ack(name, firm, order)

    def fill(self, name, firm="FIRM", order=ORDER, after_s=1):
        fields = "150=2|39=2|151=0|14=300|6=20|32=300|31=20|30=XASE"
        return self.report(name, fields, firm, after_s, order)

    def cancel(self, name, original, after_s=1, order_id=None):
        ids = f"11={name}|41={original}|37={order_id or 'V' + original}"
        return self.client(f"35=F|{ids}|55=ACME|54=1|38=300|60=NOW", after_s=after_s)

    def cancelled(self, name, original, order_id=None):
        fields = f"41={original}|150=4|39=4|151=0|14=0|6=0|58=R099: UROUT: cancelled on request"
        return self.report(name, fields, after_s=0.001, order_id=order_id or "V" + original)
