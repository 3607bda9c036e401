"""The row actions, the value names and the feeds, in headless Chromium."""

import pytest

from bumpex import BinaryClient
from tests.support.console_stream import order, panel
from tests.support.live_server import TIMEOUT_S, run_bumpex, serving

expect = pytest.importorskip("playwright.sync_api").expect


def press(page, button):
    """Opens a row's dialog from the keyboard."""
    page.get_by_role("button", name=button, exact=True).press("Enter")
    expect(page.get_by_role("dialog")).to_be_visible()
    return page.get_by_role("dialog")


def confirm(page, outcome):
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog").get_by_role("status")).to_have_text(outcome)
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_an_order_is_filled_corrected_busted_cancelled_and_exported(server, visit):
    with server.client() as broker:
        broker.order("007", "buy", "ABCD", 500, "10.01")
        broker.report()
        order(server, "buy", 100, "10.02", id="AHEAD")
        page = visit(server, "orders")
        cells = panel(page, "Orders").locator("tr", has_text="BROKER1").locator("td")
        expect(cells.first).to_contain_text("10:0")

        dialog = press(page, "Fill 007")
        page.keyboard.type("200\n")
        expect(dialog.locator(".problem")).to_contain_text("100 shares of other orders rank ahead")
        page.keyboard.press("Space")
        confirm(page, "Filled 200 at 10.01. Other orders took 100 of the contra order's shares.")
        assert broker.receive()[32] == "200"

        press(page, "Correct 007").get_by_label("New price").fill("10.00")
        confirm(page, "The fill is corrected.")
        assert broker.receive()[31] == "10.00"
        expect(cells).to_contain_text(["10.01", "200", "10.00", "Partly filled"])
        position = panel(page, "Positions").locator("tr", has_text="BROKER1")
        expect(position).to_contain_text("+200200 at 10.00300 open")

        with page.expect_download() as saved:
            page.get_by_role("button", name="Export CSV").click()
        result = run_bumpex("reconcile", saved.value.path(), "--connect", server.api.base_url)
        assert (result.returncode, "3 agree" in result.stdout) == (0, True), result.stdout

        press(page, "Bust 007").get_by_role("button", name="Bust the fill").focus()
        confirm(page, "The fill is busted.")
        assert broker.receive()[14] == "0"
        press(page, "Cancel 007")
        confirm(page, "The order is closed.")
        assert broker.receive()[39] == "4"
    expect(cells.get_by_role("button")).to_have_count(0)


def test_the_ticket_replaces_its_order(server, visit):
    order(server, "sell", 300, "10.05", id="S1")
    page = visit(server)
    panel(page, "Reports").get_by_role("button", name="Replace").click()
    expect(panel(page, "Order ticket")).to_contain_text("Replacing S1")
    page.keyboard.type("200")
    page.keyboard.press("Tab")
    page.keyboard.type("10.07\n")
    expect(page.locator(".asks tr").first.locator("td")).to_have_text(["10.07", "200", "", ""])
    expect(panel(page, "Reports").locator(".tag")).to_have_text(["Replaced", "Accepted"])
    expect(panel(page, "Reports").get_by_role("button", name="Replace")).to_have_count(1)
    expect(page.get_by_label("Type")).to_be_enabled()


def test_sessions_are_acted_on_and_their_values_named(server, visit):
    page = visit(server, "sessions")
    with server.client(version="4.4") as broker:
        broker.order("B1", "buy", "ABCD", 100, "10.01")
        broker.report()
        server.post("/api/orders/fill", session="BROKER1", cl_ord_id="B1")
        page.locator(".log tr", has_text="ClOrdID B1").filter(has_text="ExecType F: Trade").click()
        side = panel(page, "Tags").locator("tr", has_text="Side")
        expect(side.locator("td")).to_have_text(["54", "Side", "1: Buy"])
        press(page, "Log out BROKER1").get_by_label("Text").fill("Go home")
        confirm(page, "The session is logged out.")
        expect(page.locator(".log")).to_contain_text("Text Go home")
        assert server.get("/api/sessions/BROKER1")["state"] == "logged_out"

    press(page, "Drop CONSOLE")
    confirm(page, "The connection is dropped.")
    assert server.get("/api/sessions/CONSOLE")["state"] == "logged_out"
    before = server.get("/api/sessions/BROKER1")
    press(page, "Sequence BROKER1").get_by_label("Next out").fill("77")
    confirm(page, "The sequence numbers are set.")
    after = server.get("/api/sessions/BROKER1")
    assert (after["next_in"], after["next_out"]) == (before["next_in"], 77)

    with pytest.raises(Exception, match="Unknown SenderCompID"), server.client("ACME"):
        pass
    expect(page.locator(".remedy")).to_contain_text("Remedy: start Bumpex with --comp-id ACME")


def test_a_trade_shows_on_both_feeds_though_it_came_before_the_page(server, visit):
    order(server, "buy", 300, "10.01", id="B1")
    server.post("/api/orders/fill", session="CONSOLE", cl_ord_id="B1", qty=100)
    page = visit(server)
    expect(page.locator(".strip h1")).to_have_text("ABCD")
    page.keyboard.press("7")
    page.get_by_label("Trades only").check()
    sip, xdp = (panel(page, name).locator("tr[data-pick]") for name in ("SIP", "XDP"))
    expect(sip.locator("td")).to_contain_text(["CTS", "Trade", "ABCD", "XASE 100 at 10.01"])
    expect(xdp.locator("td")).to_contain_text(["XDP", "Execution", "ABCD", "100 at 10.01"])
    server.post("/api/orders/fill", session="CONSOLE", cl_ord_id="B1")
    expect(xdp).to_contain_text(["200 at 10.01", "100 at 10.01"])
    xdp.first.click()
    expect(panel(page, "Fields").locator(".figure", has_text="Volume")).to_have_text("Volume200")


def test_a_symbol_that_is_listed_by_its_first_order_appears(tmp_path, visit):
    with serving(tmp_path, "--auto-list") as server:
        page = visit(server)
        expect(panel(page, "Symbols")).to_contain_text("ABCD")
        order(server, "buy", 100, "25.00", symbol="NEWCO")
        panel(page, "Symbols").get_by_text("NEWCO").click()
        expect(page.locator(".strip h1")).to_have_text("NEWCO")
        expect(page.locator(".bids")).to_contain_text("25.00")


def test_a_binary_sessions_order_is_filled_and_its_values_named(server, visit):
    port = server.get("/api/server")["binary_port"]
    with BinaryClient("BINARY1", port=port, timeout=TIMEOUT_S) as broker:
        broker.order(1, "buy", "ABCD", 100, "10.00")
        broker.wait_for("accepted", 1)
        assert server.post("/api/orders/fill", session="BINARY1", cl_ord_id="1")["filled"] == 100
    page = visit(server, "sessions")
    page.locator(".log tr", has_text="OrderAck").click()
    expect(panel(page, "Tags")).to_contain_text("AckType1: New")
    expect(panel(page, "Tags")).to_contain_text("OrdType2: Limit")
