"""`bumpex explain` and the routes, against a live exchange."""

import json

import pytest
from click.testing import CliRunner

from bumpex import LocalExchange
from bumpex.api import ControlError
from bumpex.server.cli.explain import explain


def run(exchange, *arguments):
    return CliRunner().invoke(explain, [*arguments, "--connect", exchange.http_url])


def test_stories_are_told_survive_a_restart_and_go_with_a_reset(tmp_path):
    options = {"empty": True, "date": "2017-07-24", "data_dir": str(tmp_path / "data")}
    with LocalExchange(**options) as exchange:
        for name in ("BROKER1", "BROKER2"):
            client = exchange.client(name)
            client.order("A/1 é", "buy", "ABCD", 100, "10.00")
            client.report()
        printed = run(exchange, "1").output
        assert "BROKER1 A/1 " in printed
        assert "100 rest displayed at 10.00" in printed

        listed = exchange.control.get("/api/orders", status="open", search="A/")["orders"]
        assert [each["session"] for each in listed] == ["BROKER2", "BROKER1"]
        name = listed[0]["cl_ord_id"]
        assert "Other orders have had this id" in run(exchange, name).output
        (told,) = json.loads(run(exchange, name, "--session=BROKER2", "--json").output)["orders"]
        assert exchange.control.get("/api/orders/explain", key=listed[0]["key"])["orders"]
        at = {step["kind"]: step["elapsed_us"] for step in told["steps"]}
        assert at["released"] >= 350
        assert at["sent"] - at["reported"] >= 349.999

        for arguments, message in (
            (["nope"], "no order is known by 'nope'"),
            (["1", "--by=cl_ord_id"], "no order is known by '1'"),
            (["1", "--session=BROKR1"], "BROKER1"),
        ):
            refused = run(exchange, *arguments)
            assert (refused.exit_code, message in refused.output) == (2, True)
        with pytest.raises(ControlError, match="id: give a ClOrdID"):
            exchange.control.get("/api/orders/explain")
        assert "elapsed_us" in json.dumps(exchange.control.get("/openapi.json"))
    assert "is `bumpex serve` running?" in run(exchange, "1").output

    with LocalExchange(**options) as exchange:
        exchange.control.post("/api/orders/cancel", order_id=1)
        (told,) = json.loads(run(exchange, "1", "--json").output)["orders"]
        kinds = [step["kind"] for step in told["steps"]]
        assert kinds[0] == "received"
        assert kinds[kinds.index("restart") + 1] == "cancelled"
        assert told["complete"]
        exchange.control.post("/api/reset")
        assert run(exchange, "1").exit_code == 2


def test_the_first_request_after_a_restart_has_the_restored_pbbo(tmp_path):
    options = {"empty": True, "date": "2017-07-24", "data_dir": str(tmp_path / "data")}
    with LocalExchange(**options) as exchange:
        client = exchange.client()
        client.order("B", "buy", "ABCD", 100, "10.00")
        client.wait_for("accepted")
    with LocalExchange(**options) as exchange:
        client = exchange.client()
        client.cancel("C", "B", "buy", "ABCD")
        client.wait_for("cancelled")
        (told,) = json.loads(run(exchange, "B", "--json").output)["orders"]
    (step,) = [each for each in told["steps"] if each["text"] == "Cancel request C"]
    assert step["pbbo"] == {"bid": "10.00", "ask": None}
