import datetime as dt
import inspect
import re
import socket
from decimal import Decimal

import pytest

from bumpex import ControlClient, ControlError, FixError
from bumpex.api import ApiClient


class Noting(ControlClient):
    """Notes the calls that its typed methods make, and sends none."""

    class Noted(Exception):
        pass

    def get(self, path, /, **query):
        raise self.Noted("get", path, query)

    def post(self, path, /, **body):
        raise self.Noted("post", path, body)


def typed_calls():
    with Noting() as control:
        for owner in (control, control.fix("S"), control.feed("F")):
            for name, method in inspect.getmembers(owner, inspect.ismethod):
                if not name.startswith("_") and not hasattr(ApiClient, name):
                    needed = inspect.signature(method).parameters.values()
                    try:
                        method(*("x" for each in needed if each.default is each.empty))
                    except Noting.Noted as call:
                        yield call.args


def test_every_typed_method_fits_a_route(venue):
    api = venue.control.get("/openapi.json")
    calls = list(typed_calls())
    assert len(calls) > 40
    for verb, path, arguments in calls:
        route = api["paths"][path][verb]
        known = {each["name"] for each in route.get("parameters", ())}
        for model in re.findall(r"schemas/(\w+)", str(route.get("requestBody"))):
            known |= api["components"]["schemas"][model].get("properties", {}).keys()
        assert arguments.keys() <= known, path


def test_the_generic_calls_reach_every_route(venue):
    """A body with a key that no route knows is refused by the route itself, and changes nothing."""
    for path, verbs in venue.control.get("/openapi.json")["paths"].items():
        assert verbs.keys() <= {"get", "post"}, path
        names = dict.fromkeys(re.findall(r"\{(\w+)\}", path), "ABCD")
        if "post" in verbs:
            try:
                venue.control.post(path, nonsense=1, **names)
            except ControlError as error:
                assert error.status < 500 and error.field not in ("", "path"), path


def test_answers_are_typed_and_errors_name_the_field(venue):
    control = venue.control
    control.away_quote("ABCD", Decimal("9.98"), 10.02)
    assert (control.symbol("abcd").pbb, control.symbols()[0].pbo) == (
        Decimal("9.98"),
        Decimal("10.02"),
    )
    clock = control.set_clock(dt.time(15, 50), speed=0)
    assert clock == control.clock()
    assert (clock.date, clock.time, clock.speed) == (dt.date(2017, 7, 24), dt.time(15, 50), 0)
    assert control.auction("ABCD").auction == "closing"
    assert control.delay()["from_member"].target == 350
    venue.client().close()
    assert [each.msg_type for each in control.messages("BROKER1", direction="in")][-2:] == [
        "A",
        "5",
    ]
    control.start_traders(["WXYZ"], rate=2)
    assert (control.traders().symbols, len(control.book("WXYZ").bids)) == (["WXYZ"], 8)
    with pytest.raises(ControlError, match="not halted") as refusal:
        control.resume("ABCD")
    assert (refusal.value.status, refusal.value.field) == (409, "symbol")


def test_orders_and_refusals_are_typed(venue):
    control, client = venue.control, venue.client()
    client.order("A", "sell", "ABCD", 300, "10.10", {111: 100})
    client.wait_for("accepted")
    shown, reserve = control.queue("ABCD").asks
    assert (shown.qty, shown.display, reserve.qty, reserve.display) == (
        100,
        Decimal("10.1"),
        200,
        None,
    )
    assert [(each.cl_ord_id, each.qty) for each in control.orders(status="open")] == [("A", 300)]
    assert control.explain("A")[0].steps
    with pytest.raises(FixError):
        venue.client("STRANGER")
    assert "STRANGER" in [each.comp_id for each in control.refused_logons()]
    assert control.server().fix_port == venue.fix_port


def test_a_test_reads_the_feed_and_a_handler_joins_its_group(venue):
    group, port = venue.feed_groups["xdp_a"]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handler:
        handler.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        membership = socket.inet_aton(group) + socket.inet_aton("127.0.0.1")
        handler.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        handler.bind(("", port))
        handler.settimeout(60)
        venue.client().order("A", "buy", "WXYZ", 4321, "49.50")
        while (4321).to_bytes(4, "little") not in handler.recv(2000):
            pass
    added = venue.feed("xdp").wait_for("add", symbol="WXYZ", qty=4321, price=49.5)
    assert (added["side"], added["price"]) == ("buy", "49.50")
    with pytest.raises(TimeoutError, match="no 'add' with"):
        venue.feed("xdp").wait_for("add", timeout=0.05, qty=1234)
    with pytest.raises(ValueError, match=r"xdp type 'quote' is not one of reset, .*add, "):
        venue.feed("xdp").wait_for("quote")
