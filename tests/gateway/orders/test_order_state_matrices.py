"""Plays each of FIX's order state change matrices in the standard dialect, in both versions."""

import pytest

from tests.gateway.orders.order_state_matrices import GOOD_TILL_CANCELLED_MATRICES, MATRICES
from tests.support.exchange_harness import ExchangeHarness
from tests.support.options_harness import SERIES, OptionsHarness

CODES = {
    "new": "0",
    "partial": "1",
    "filled": "2",
    "done": "3",
    "cancelled": "4",
    "replaced": "5",
    "pending_cancel": "6",
    "rejected": "8",
    "restated": "D",
    "pending_replace": "E",
}
FIX44_EXEC_TYPES = {"trade": "F", "correct": "G", "bust": "H", "status": "I"}
FIX42_TRANS_TYPES = {"bust": "1", "correct": "2", "status": "3"}
COMPARED_TAGS = (35, 11, 41, 20, 150, 39, 38, 14, 151)


def expected_report(line, version):
    ids, event, status, *rest = line.split()
    fields = dict(zip((11, 41), ids.split(","), strict=False))
    # FIX 4.4 has no OrdStatus for Replaced.
    fields[39] = CODES["new" if status == "replaced" and version != "4.2" else status]
    fields |= {int(tag): value for tag, value in (each.split("=") for each in rest if "=" in each)}
    if event == "cancel_reject":
        return fields | {35: "9"}
    fields |= {35: "8"} | {t: v for t, v in zip((38, 14, 151), rest[:3], strict=True) if v != "-"}
    if version != "4.2":
        return fields | {150: FIX44_EXEC_TYPES.get(event) or CODES[event]}
    fill = "2" if fields.get(38) == fields[14] else "1"
    exec_type = fields[39] if event == "status" else CODES.get(event, fill)
    return fields | {150: exec_type, 20: FIX42_TRANS_TYPES.get(event, "0")}


def perform(harness, action, terms):
    words = [each for each in action.split() if "=" not in each]
    tags = terms + "".join(f"|{each}" for each in action.split() if "=" in each)
    symbol = terms.partition("|")[0]
    match words:
        case ["D", cl_ord_id, qty]:
            harness.send("BROKER1", f"35=D|11={cl_ord_id}|38={qty}|{tags}")
        case ["G", cl_ord_id, orig, qty]:
            harness.send("BROKER1", f"35=G|11={cl_ord_id}|41={orig}|38={qty}|{tags}")
        case ["F", cl_ord_id, orig]:
            harness.send("BROKER1", f"35=F|11={cl_ord_id}|41={orig}|{symbol}")
        case ["H", cl_ord_id]:
            harness.send("BROKER1", f"35=H|11={cl_ord_id}|54=1|{symbol}")
        case ["sell", qty]:
            # Against a resting order it reaches a cent lower, where some replaces move it.
            has_bid = harness.exchange.order_entry.registry.by_ref and symbol == "55=ABCD"
            price = "|44=9.99" if has_bid else ""
            harness.send("BROKER2", f"35=D|11=S{harness.now_us}|54=2|38={qty}|{terms}{price}")
        case ["away", qty]:
            harness.set_away_quote(ask="10.00", ask_size=int(qty))
        case ["offer_falls", qty]:  # The waiting replace then fails price protection.
            harness.wait_us(400)
            harness.set_away_quote(venue="XNAS", ask="9.50", ask_size=int(qty))
        case ["operator_cancel", cl_ord_id]:
            harness.perform("cancel_order", session="BROKER1", cl_ord_id=cl_ord_id)
        case ["bust", trade_id]:
            harness.perform("bust", trade_id=int(trade_id))
        case ["correct", trade_id, price]:
            harness.perform("correct", trade_id=int(trade_id), price=price)
        case ["close"]:
            harness.skip_to("20:01")
        case ["next_day"]:
            harness.skip_to("09:31", days=1)
            open_series(harness)
        case _:
            raise AssertionError(f"unknown action: {action}")


def open_series(harness):
    harness.set_series_nbbo(95, 105)
    harness.open_underlying()
    harness.wait(1)


def play(harness, matrix, terms):
    steps = []
    for line in filter(None, matrix.splitlines()):
        if line.startswith(" "):
            steps[-1][1].append(expected_report(line, harness.version))
        else:
            steps.append((line, []))
    for actions, expected in steps:
        for action in actions.split(";"):
            perform(harness, action, terms)
        reports = harness.receive("BROKER1")
        assert len(reports) == len(expected), (actions, reports)
        for report, wanted in zip(reports, expected, strict=True):
            found = {tag: report[tag] for tag in {*COMPARED_TAGS, *wanted} if tag in report}
            assert found == wanted, actions


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2"])
@pytest.mark.parametrize("name", MATRICES)
def test_matrix(name, version):
    play(ExchangeHarness(version), MATRICES[name], "55=ABCD|44=10.00")


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2"])
@pytest.mark.parametrize("name", GOOD_TILL_CANCELLED_MATRICES)
def test_good_till_cancelled_matrix(name, version):
    harness = OptionsHarness(version)
    open_series(harness)
    play(harness, GOOD_TILL_CANCELLED_MATRICES[name], f"55={SERIES}|44=1.00")
