"""The console in headless Chromium, used as a person would."""

import re
from importlib.resources import files

import pytest

from tests.support.certify_process import certifying
from tests.support.console_stream import order, panel
from tests.support.live_server import serving, wait_for

expect = pytest.importorskip("playwright.sync_api").expect

MARKUP = "<img src=x onerror=alert(1)><b>&amp;"


def test_an_order_is_entered_seen_explained_and_cancelled_from_the_keyboard(server, visit):
    server.post("/api/away/quote", symbol="ABCD", venue="ARCX", bid="9.98", ask="10.05")
    page = visit(server)
    expect(page.locator(".inside")).to_contain_text("9.98")
    page.get_by_text("More", exact=True).click()
    page.get_by_label("Display size").fill("200")
    page.keyboard.press("Escape")
    page.keyboard.press("b")
    page.keyboard.type("1000")
    page.keyboard.press("Tab")
    page.keyboard.type("10.01\n")
    expect(page.locator(".bids tr").first.locator("td")).to_have_text(["10.01", "200", "800", ""])

    with server.client() as broker:
        broker.order("S1", "sell", "ABCD", 100, "10.01")
        expect(panel(page, "Trades").locator("tbody td")).to_contain_text(["10.01", "100", "XASE"])
    expect(page.locator("text.flag")).to_have_text("10.01")
    panel(page, "Reports").get_by_role("button", name="Cancel").click()
    expect(panel(page, "Reports").locator(".tag")).to_have_text(["Cancelled", "Fill", "Accepted"])

    panel(page, "Reports").get_by_role("link").last.click()
    steps = ["Received", "Released", "Accepted", "Filled", "Cancelled"]
    expect(page.locator("td.step")).to_contain_text(steps)
    page.keyboard.press("4")
    expect(panel(page, "From a member")).to_contain_text("Never early")
    expect(panel(page, "From a member")).to_contain_text("missed")
    expect(panel(page, "SIP lead").locator(".figure").last).to_have_text("Count1")


def test_markup_from_a_client_shows_as_text(server, visit):
    with server.client() as broker:
        terms = {21: 1, 38: 100, 40: 2, 44: "10.00", 54: 1, 55: "ABCD", 60: "20170724-14:00:00"}
        broker.send("D", {11: MARKUP, 58: MARKUP, **terms})
        broker.report()
    order(server, "buy", 100, "10.00", id=MARKUP, symbol="<i>")
    page = visit(server)
    expect(panel(page, "Reports").get_by_role("link")).to_have_text(MARKUP)
    panel(page, "Reports").get_by_role("link").click()
    expect(page.locator(".timeline")).to_have_count(2)
    expect(panel(page, "Orders").locator("td.name")).to_have_text([MARKUP, MARKUP])
    expect(page.locator("main img")).to_have_count(0)

    page.keyboard.press("3")
    page.get_by_role("searchbox").fill("58=<img")
    expect(page.locator(".log tbody tr")).to_have_count(1)
    page.locator(".log tbody tr").click()
    text = panel(page, "Tags").locator("tr", has_text="Text")
    expect(text.locator("td")).to_have_text(["58", "Text", MARKUP])
    expect(page.locator("main img")).to_have_count(0)


def test_no_script_turns_a_string_into_markup():
    sinks = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|DOMParser|eval\(")
    scripts = [
        f for f in files("bumpex.server.web.console.static").iterdir() if f.name.endswith(".js")
    ]
    assert scripts
    assert [each.name for each in scripts if sinks.search(each.read_text("utf-8"))] == []


def test_the_controls_halt_quote_move_the_clock_and_reset(server, visit):
    page = visit(server, "controls")
    away = panel(page, "Away markets")
    away.get_by_label("Bid", exact=True).fill("10.005")
    away.get_by_role("button", name="Apply").click()
    expect(away.locator(".problem")).to_contain_text("bid: 10.005 is not a multiple of 0.01")
    expect(away.get_by_label("Bid", exact=True)).to_be_focused()
    away.get_by_label("Bid", exact=True).fill("10.01")
    away.get_by_label("Bid size").fill("300")
    page.keyboard.press("Enter")
    wait_for(lambda: server.get("/api/symbols/ABCD")["pbb"] == "10.01", "the quote")

    faults = panel(page, "Session faults")
    faults.get_by_label("action").select_option("garble")
    faults.get_by_label("Count").fill("2")
    page.keyboard.press("Enter")
    wait_for(lambda: server.get("/api/sessions/BROKER1")["faults"], "the fault")

    page.get_by_role("button", name="15:50").click()
    expect(page.locator("#clock b")).to_contain_text("15:5")
    panel(page, "Halts and bands").get_by_role("button", name="Apply").click()
    wait_for(lambda: server.get("/api/symbols/ABCD")["halt"], "the halt")
    order(server, "buy", 500, "10.02")
    order(server, "sell", 300, "10.02")
    page.keyboard.press("1")
    expect(page.locator(".strip")).to_contain_text("Halted: News pending")
    expect(panel(page, "Chart").locator("svg")).to_contain_text("300 at 10.02")
    expect(panel(page, "Chart").locator("svg")).to_contain_text("Collar")

    page.keyboard.press("5")
    page.get_by_role("button", name="Reset the exchange").click()
    expect(page.locator("#clock b")).to_contain_text("10:0")
    assert server.get("/api/symbols/ABCD")["halt"] is None


def test_it_asks_for_the_token_and_says_when_the_exchange_is_away(tmp_path, visit):
    token = "a-token-of-sufficient-length"
    with serving(tmp_path, "--empty", env={"BUMPEX_TOKEN": token}) as server:
        page = visit(server)
        page.get_by_label("Token").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.get_by_text("refused that token")).to_be_visible()
        page.get_by_label("Token").fill(token)
        page.keyboard.press("Enter")
        expect(page.locator(".strip h1")).to_have_text("ABCD")
    assert [each for each in server.log() if each["level"] == "error"] == []
    expect(page.get_by_role("alert")).to_contain_text("does not answer")


def test_a_certification_is_followed_and_its_report_saved(tmp_path, visit):
    with certifying(tmp_path, "--backup-port=0") as run:
        page = visit(run)
        expect(panel(page, "Now").locator("h3")).to_contain_text("log on as BROKER1")
        page.get_by_role("button", name="Skip case").click()
        expect(panel(page, "Cases").locator(".tag").first).to_have_text("Skipped")
        with page.expect_download() as saved:
            page.get_by_role("button", name="JUnit").click()
        assert "<skipped" in saved.value.path().read_text()


def test_an_observed_certification_shows_what_is_still_to_be_sent(tmp_path, visit):
    with certifying(tmp_path, "--observe", "--case=replace-price") as run:
        page = visit(run)
        still_to_do = panel(page, "Now").locator("td")
        expect(still_to_do).to_contain_text("change an order's price")
        expect(page.get_by_role("button", name="Skip case")).to_be_hidden()
