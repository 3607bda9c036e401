"""FIX over TLS, with certificates that the openssl command makes."""

import shutil
import socket
import ssl
import subprocess
import sys
import time

import pytest

from bumpex.config.fix import TlsSettings
from bumpex.server.runtime.listen_socket import ServerStartError
from bumpex.server.runtime.tls import server_context
from tests.support.live_server import run_bumpex, serving, stopped, wait_for
from tests.support.raw_fix_client import RawFixClient

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("server", "firm", "stranger", "locked"):
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -days 2"
            f" -subj /CN={name} -addext subjectAltName=DNS:localhost"
            f" -keyout {name}.key -out {name}.pem"
        )
        secrecy = ["-passout", "pass:secret"] if name == "locked" else ["-nodes"]
        subprocess.run(command.split() + secrecy, cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def secure(keys, tmp_path_factory):
    files = {"cert": "server.pem", "key": "server.key", "client-ca": "firm.pem"}
    options = [f"--tls-{option}={keys / name}" for option, name in files.items()]
    with serving(tmp_path_factory.mktemp("tls"), "--empty", *options) as server:
        yield server


def as_client(keys, name, version=ssl.TLSVersion.TLSv1_3):
    context = ssl.create_default_context(cafile=keys / "server.pem")
    context.maximum_version = version
    if name:
        context.load_cert_chain(keys / f"{name}.pem", keys / f"{name}.key")
    return context


def refusals(server):
    return [each["reason"] for each in server.get("/api/refused-logons")]


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_a_session_over_tls_outlasts_a_burst_and_ends_cleanly(keys, secure, version):
    with RawFixClient(secure.port, tls=as_client(keys, "firm", version)) as raw_client:
        raw_client.log_on()
        raw_client.send_bytes(
            b"".join(raw_client.frame("0", f"112={'X' * 20_000}|") for _ in range(60))
        )
        assert raw_client.request("1", "112=PING|").get(112) == b"PING"
        assert raw_client.request("5").get(35) == b"5"
        assert raw_client.receive() is None


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux stamps TCP")
def test_input_under_tls_counts_from_its_arrival(keys, secure):
    secure.post("/api/reset")
    with RawFixClient(secure.port, tls=as_client(keys, "firm")) as raw_client:
        raw_client.log_on()
        with stopped(secure):
            raw_client.send_bytes(raw_client.frame("1", "112=PING|"))
            time.sleep(0.1)
        assert raw_client.receive().get(112) == b"PING"
    assert secure.get("/api/delay")["from_member"]["max"] >= 90_000


def test_a_line_that_drops_under_tls_logs_the_session_off(keys, secure):
    with RawFixClient(secure.port, "BROKER2", tls=as_client(keys, "firm")) as raw_client:
        raw_client.log_on()
    wait_for(lambda: secure.get("/api/sessions/BROKER2")["last_ending"], "the end of the session")


def test_strangers_are_refused_with_the_cause_and_probes_log_nothing(keys, secure):
    secure.post("/api/reset")
    socket.create_connection(("127.0.0.1", secure.port)).close()
    with RawFixClient(secure.port) as raw_client:
        raw_client.send_bytes(b"GET / HTTP/1.1\r\n\r\n")
        assert raw_client.receive() is None
    for name in (None, "stranger"):
        with (
            RawFixClient(secure.port, tls=as_client(keys, name)) as raw_client,
            pytest.raises(ssl.SSLError),
        ):
            raw_client.receive()
    with RawFixClient(secure.port) as raw_client:
        assert raw_client.request("A", "98=0|108=30|") is None
    causes = refusals(secure)
    assert [cause.replace("self-signed", "self signed").partition("; ")[0] for cause in causes] == [
        "TLS failed: peer did not return a certificate",
        "TLS failed: self signed certificate",
        "The client sent plain FIX, but this port needs TLS",
    ]
    assert all("--tls-" in cause.partition("; ")[2] for cause in causes)

    def warnings():
        return [
            each.get("reason")
            for each in secure.log()
            if each["event"].startswith("fix_") and each["level"] != "info"
        ]

    wait_for(lambda: causes[-1] in warnings(), "the log")
    assert warnings() == causes[1:]


def test_tls_on_a_plain_port_is_explained(keys, server):
    with pytest.raises((ssl.SSLError, ConnectionError)):
        RawFixClient(server.port, tls=as_client(keys, None))
    [cause] = refusals(server)
    assert cause.startswith("The client began a TLS handshake, but this port is plain TCP; turn")


@pytest.mark.parametrize(
    ("certificate", "key", "client_ca", "cause"),
    [
        ("absent.pem", "server.key", None, "cannot read the TLS certificate .*absent.pem: No such"),
        ("server.key", "server.key", None, "server.key has no CERTIFICATE section"),
        ("server.pem", None, None, "server.pem has no PRIVATE KEY section"),
        ("server.pem", "firm.key", None, "firm.key does not belong to"),
        ("locked.pem", "locked.key", None, "has a passphrase"),
        ("server.pem", "server.key", "firm.key", "client CA .*firm.key has no CERTIFICATE"),
    ],
)
def test_bad_files_are_named(keys, certificate, key, client_ca, cause):
    files = {"certificate": certificate, "key": key, "client_ca": client_ca}
    with pytest.raises(ServerStartError, match=cause):
        server_context(TlsSettings(**{what: keys / name for what, name in files.items() if name}))


def test_a_bad_file_stops_the_start(keys):
    options = ["--tls-cert=server.pem", "--tls-key=firm.key", "--fix-port=0", "--http-port=0"]
    result = run_bumpex("serve", "--empty", *options, cwd=keys)
    assert result.returncode == 2
    assert "the TLS key firm.key does not belong to server.pem" in result.stderr
