import shutil
import ssl
import subprocess
from decimal import Decimal

import pytest

from bumpex import FixError, LocalExchange
from tests.support.live_server import wait_for

CLIENTS = [("BROKER1", {}), ("BROKER1", {"version": "4.4"}), ("PILLAR1", {})]


@pytest.mark.parametrize(("comp_id", "options"), CLIENTS)
def test_an_orders_life_reads_the_same_in_every_dialect(venue, comp_id, options):
    client, other = venue.client(comp_id, **options), venue.client("BROKER2")
    client.order("A", "short", "ABCD", 300, Decimal("1E+1"))
    assert client.wait_for("accepted", "A").leaves_qty == 300
    other.order("B", "buy", "ABCD", 100)
    fill = client.report()
    assert (fill.event, fill.last_qty, fill.last_px) == ("partially_filled", 100, Decimal(10))
    client.replace("A2", "A", "short", "ABCD", 250, "10.01")
    assert client.wait_for("replaced", "A2").leaves_qty == 150
    client.cancel("C", "A2", "short", "ABCD")
    assert client.wait_for("cancelled", "A2").cum_qty == 100
    client.order("bad", "buy", "ABCD", 100, "10.005")
    with pytest.raises(FixError, match="bad was rejected, not filled: R016"):
        client.wait_for("filled", "bad")


@pytest.mark.parametrize(("comp_id", "options"), CLIENTS)
def test_a_fill_that_was_missed_comes_after_a_reconnect(venue, comp_id, options):
    client, other = venue.client(comp_id, **options), venue.client("BROKER2")
    client.order("A", "buy", "ABCD", 100, "10.00")
    client.wait_for("accepted")
    client.disconnect()
    wait_for(lambda: venue.control.session(comp_id).state == "logged_out", "the drop")
    other.order("B", "sell", "ABCD", 100)
    other.wait_for("filled")
    client.reconnect()
    assert client.wait_for("filled", "A").message[43] == "Y"


@pytest.mark.parametrize("fault", ["garble", "withhold", "lose_inbound", "skip_sequence"])
def test_no_fault_loses_or_repeats_a_report(venue, fault):
    client = venue.client()
    getattr(venue.control.fix("BROKER1"), fault)()
    for name in "ABC":
        client.order(name, "buy", "ABCD", 100, "10.00")
    assert [client.report().cl_ord_id for _ in "ABC"] == list("ABC")
    client.send("1", {112: "end"})
    assert client.receive()[112] == "end"


def test_a_new_pillar_client_takes_up_the_days_numbers(venue):
    venue.client("PILLAR1").close()
    with venue.client("PILLAR1") as client:
        assert client.next_out == 4  # After a Logon, a Logout and this Logon.
    with pytest.raises(FixError, match=r"(?i)password"):
        venue.client("PILLAR1", password="wrong")


def test_heartbeats_go_out_while_the_caller_is_busy(venue):
    with venue.client(heartbeat=3):
        wait_for(lambda: venue.control.session("BROKER1").next_in > 2, "a Heartbeat")


@pytest.mark.parametrize("word", ["acepted", "heartbeat"])
def test_a_word_that_names_no_report_is_an_error_at_once(venue, word):
    client = venue.client()
    client.order("A", "buy", "ABCD", 100, "10.00")
    with pytest.raises(ValueError, match=f"'{word}' is not one of accepted, rejected, .*restated"):
        client.wait_for(word)
    assert client.wait_for("new", "A").event == "accepted"


@pytest.mark.parametrize(("comp_id", "options"), CLIENTS)
def test_a_refill_is_not_a_reduction(venue, comp_id, options):
    client, other = venue.client(comp_id, **options), venue.client("BROKER2")
    venue.control.fix(comp_id).configure(priority_updates=True)
    client.order("R", "buy", "ABCD", 500, "10.00", {111: 100})
    accepted = client.wait_for("accepted", "R")
    other.order("S1", "sell", "ABCD", 100, "10.00")
    refill = client.wait_for("refilled", "R")
    assert refill.event == ("accepted" if comp_id == "PILLAR1" else "refilled")
    assert (refill.leaves_qty, refill.order_id == accepted.order_id) == (400, False)
    other.order("S2", "sell", "ABCD", 100, "10.00")
    other.wait_for("filled", "S2")
    client.order("B", "buy", "WXYZ", 300, "50.00", {7928: "D"})
    client.order("S", "sell", "WXYZ", 100, "50.00", {7928: "D"})
    assert client.wait_for("reduced").cl_ord_id in ("B", "S")


def test_a_wait_that_fails_says_what_came(venue):
    client = venue.client()
    client.order("A", "buy", "ABCD", 100, "10.00")
    wait_for(lambda: venue.control.book("ABCD").bids, "the order")
    venue.control.settle()
    with pytest.raises(TimeoutError, match="A: no 'filled' came; saw\n  A accepted"):
        client.wait_for("filled", "A", timeout=0.1)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_tls(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*make.split(), *files], check=True, capture_output=True)
    with LocalExchange(fix={"tls": {"certificate": certificate, "key": key}}, timeout=60) as venue:
        with pytest.raises(ssl.SSLCertVerificationError):
            venue.client(tls=True)
        with venue.client(tls=ssl.create_default_context(cafile=certificate)) as client:
            client.order("A", "buy", "ABCD", 100)
            assert client.wait_for("filled").last_px == Decimal("10.01")
