"""A kill with the order types and modifiers of nyse-american-2026 on the book."""

from tests.support.restart_harness import RestartHarness


def test_the_orders_keep_their_instructions(tmp_path):
    sessions = [{"comp_id": f"BROKER{number}", "client_id": "FUND"} for number in (1, 2)]
    harness = RestartHarness(tmp_path, profile="nyse-american-2026", sessions=sessions)
    harness.catch_up()
    harness.set_away_quote(bid="9.95", ask="10.05")
    harness.order(0, "remove", 1, 100, "9.98", t18="N", t20002=2)
    harness.order(0, "mpl-alo", 2, 100, "10.03", t18="M", t9416="A")
    harness.order(0, "iso-alo", 2, 100, "10.04", t18="f", t9416="A", t7928="N")
    harness.order(0, "ats", 1, 100, "10.04", t9303="A")
    harness.catch_up()
    harness.crash()
    harness.catch_up()
    harness.order(1, "alo", 2, 100, "9.98", t9416="A")
    harness.order(1, "buy", 1, 200, "10.04", t7928="N")
    harness.send_fields(0, "F", {11: "cancel", 41: "ats", 55: "ABCD", 54: 1})
    harness.catch_up()
    harness.stop()
    first, second = (
        [(each[11], each[39]) for each in member.reports if each[39] != "0"]
        for member in harness.members
    )
    assert first == [("remove", "2"), ("mpl-alo", "2"), ("cancel", "6"), ("cancel", "4")]
    assert second == [("alo", "2"), ("buy", "1"), ("buy", "4")]
