"""The Certification view of a guided, an observed and a feed run, in headless Chromium."""

import os
import pty
from contextlib import ExitStack

import pytest

from bumpex import FixClient, FixError
from tests.support.certify_process import certifying
from tests.support.console_stream import panel
from tests.support.faulty_client import FaultyClient
from tests.support.live_server import TIMEOUT_S, own_feeds

expect = pytest.importorskip("playwright.sync_api").expect


def test_after_a_failure_it_waits_and_offers_buttons(tmp_path, visit):
    keyboard, terminal = pty.openpty()
    options = ("--case=bust", f"--timeout={TIMEOUT_S}")
    with certifying(tmp_path, *options, stdin=os.ttyname(terminal)) as run:
        page = visit(run)
        now = panel(page, "Now")
        with pytest.raises(FixError):
            FixClient("ACME", port=run.state()["fix_port"], timeout=TIMEOUT_S)
        expect(now.locator(".remedy")).to_contain_text("--comp-id ACME")
        client = FaultyClient(run.state(), "ignores_bust")
        for step in run.steps():
            client.perform_step(step)
            if step["work_out"] and client.fault:
                expect(now.locator("h3")).to_have_text(
                    "The case failed. The run is waiting for you."
                )
                expect(now).not_to_contain_text("Type r")
                expect(panel(page, "Messages")).to_contain_text("ExecType 0: New")
                client.fault = None
                now.get_by_role("button", name="Try it again").click()
        expect(panel(page, "Cases").locator(".tag").first).to_have_text("Passed")
    os.close(keyboard)
    os.close(terminal)


def test_an_observed_run_shows_its_coverage_and_the_clients_messages(tmp_path, visit):
    with certifying(tmp_path, "--observe") as run:
        page = visit(run)
        coverage = page.get_by_role("group", name="Coverage by group")
        expect(coverage).to_contain_text("Session 0 of")
        with FixClient("BROKER1", port=run.state()["fix_port"], timeout=TIMEOUT_S):
            expect(panel(page, "Messages")).to_contain_text("EncryptMethod 0: None")
            expect(coverage).not_to_contain_text("Session 0 of")


def test_a_feed_run_says_what_it_waits_for(tmp_path, visit):
    with ExitStack() as stack:
        options = ("--feeds", "--request-port=0", f"--timeout={TIMEOUT_S}")
        page = visit(stack.enter_context(certifying(tmp_path, *options, config=own_feeds(stack))))
        expect(panel(page, "Feed certification")).to_contain_text("Waiting for your feed handler")
        page.get_by_role("link", name="Feeds view").click()
        expect(panel(page, "XDP")).to_contain_text("ABCD")
