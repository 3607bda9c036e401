"""A server that stores its state, and takes only clients that have a certificate."""

import shutil
import subprocess

import pytest

from tests.server.testing.scenarios.steps import BUY, FILLED, NEW, PASSED, SELL
from tests.support.live_server import serving

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
        " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    tls = ["--tls-cert=cert.pem", "--tls-key=key.pem", "--tls-client-ca=cert.pem"]
    with serving(folder, "--empty", "--data-dir=data", *tls) as server:
        yield server


@pytest.fixture
def live(running):
    running.post("/api/reset")
    certificate, key = running.folder / "cert.pem", running.folder / "key.pem"
    tls = [f"--tls-ca={certificate}", f"--tls-cert={certificate}", f"--tls-key={key}"]
    return [f"--connect={running.ready['http_url']}", *tls]


def test_what_is_stored_is_erased_only_when_asked(play, live, running):
    def bids():
        return len(running.get("/api/symbols/ABCD/book")["bids"])

    assert play(BUY, NEW, options=[*live, "--no-reset"]) == PASSED
    for steps, options in (["wait: 1ms"], []), (["reset"], ["--no-reset"]):
        code, output = play(*steps, options=[*live, *options])
        assert (code, "would erase" in output, bids()) == (2, True, 1), output
    assert play("expect: {book: {bids: []}}", options=[*live, "--reset"]) == PASSED


def test_parties_trade_over_tls(play, live):
    assert play(SELL, BUY, FILLED, options=[*live, "--reset"]) == PASSED


def test_flow_goes_over_tls_and_both_commands_name_what_is_missing(bumpex, play, live, tmp_path):
    (tmp_path / "f.csv").write_text("34200.1,1,1,100,100000,1\n34200.2,4,1,100,100000,1\n")
    flow = ["flow", "f.csv", "--symbol=ABCD"]
    assert "in 1 of 1 executions" in bumpex(*flow, *live)[1]
    for given, hint in (1, "as --tls-ca"), (2, "give --tls-cert"), (3, "--tls-cert: "):
        options = live[:given]
        for code, output in bumpex(*flow, *options), play(BUY, options=[*options, "--reset"]):
            assert code == 2 and hint in output, output
