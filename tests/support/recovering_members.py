"""Members that trade at random and recover as FIX says, and a check of all their reports."""

from collections import Counter

from bumpex.session import ClientSession

TRANSACT_TIME = "20170724-14:00:00"
FINAL_STATUSES = "2348"


class RecoveringMember:
    def __init__(self, number, target="XASE"):
        self.comp_id = f"BROKER{number}"
        self.session = ClientSession(self.comp_id, target, "4.4" if number % 2 else "4.2", 0)
        self.session.next_in = 1
        self.sent_cl_ord_ids, self.orders, self.reports = [], [], []
        self.logged_on = False

    def log_on(self, now_ns):
        self.logged_on = False
        self.session.connected(now_ns, reset=False)
        self.session.send("A", {98: 0, 108: 0}, now_ns)

    def take_output(self):
        data = bytes(self.session.outbox)
        self.session.outbox.clear()
        return data

    def receive(self, data, now_ns):
        self.session.receive(data, now_ns)
        while self.session.inbox:
            message = self.session.inbox.popleft()
            assert message[35] in "A89", message
            if message[35] == "A":
                self.logged_on = True
            else:
                self.reports.append(message)

    def send_random_request(self, chance, symbol, kinds, price, now_ns):
        """Queues a new order of one of these kinds, or a cancel or replace of a recent one."""
        name, side, msg_type, more = str(len(self.sent_cl_ord_ids)), chance.choice("11225"), "D", {}
        if self.orders and chance.random() < 0.3:
            more[41], symbol, side = chance.choice(self.orders[-20:])
            msg_type = chance.choice("FGG")
        if msg_type != "F":
            more |= {21: 1, 38: chance.choice([30, 100, 250, 600])}
            more |= {int(t): v for t, v in (f.split("=") for f in chance.choice(kinds).split("|"))}
            more[44] = None if more[40] == "1" else price
        self.send(msg_type, {11: name, 55: symbol, 54: side, **more}, now_ns)
        self.orders.append((name, symbol, side))

    def send(self, msg_type, fields, now_ns):
        self.session.send(msg_type, {**fields, 60: TRANSACT_TIME}, now_ns)
        self.sent_cl_ord_ids.append(fields[11])

    def answered_cl_ord_ids(self):
        return [
            m[11]
            for m in self.reports
            if m[35] == "9" or m[150] in "058" or (m[150] == "4" and 41 in m)
        ]

    def fills(self):
        """Returns the ClOrdID, LastShares, LastPx and CumQty of each."""
        return [(m[11], m[32], m[31], m[14]) for m in self.reports if int(m.get(32, 0))]

    def latest_reports(self):
        """Each order's last report, by its last ClOrdID. Its fills must add up all the way."""
        orders, filled = {}, Counter()
        for report in self.reports:
            if report[35] == "9" or report[150] in "6E":
                continue
            name = report[11]
            if 41 in report:
                # Several requests may name one id, so the order is found by its chain.
                old = report[41] if report[41] in orders else _by_order_id(orders, report[37])
                del orders[old]
                filled[name] = filled.pop(old, 0)
            filled[name] += int(report.get(32, 0))
            assert filled[name] == int(report[14]), report
            orders[name] = report
        return orders


def _by_order_id(orders, order_id):
    return next(name for name, report in orders.items() if report[37] == order_id)


def check_reports(members, alone=True, must_trade=True):
    """Checks that no report was lost or repeated. If the members are `alone`, buys equal sells."""
    exec_ids, traded = Counter(), Counter()
    for member in members:
        assert sorted(member.answered_cl_ord_ids()) == sorted(member.sent_cl_ord_ids)
        member.latest_reports()
        for report in (each for each in member.reports if each[35] == "8"):
            exec_ids[report[17]] += 1
            if int(report.get(32, 0)) and not report.get(58, "").startswith("Routed"):
                traded[report[55], report[31]] += int(report[32]) * (1 if report[54] == "1" else -1)
    assert set(exec_ids.values()) == {1}
    assert traded or not must_trade
    assert not alone or not any(traded.values())


def still_open(member):
    return {
        name: report
        for name, report in member.latest_reports().items()
        if report[39] not in FINAL_STATUSES and int(report[151])
    }
