"""Compose's exchange and listener, with their own commands and variables, on two hosts."""

import json
import re
import sys
from threading import Timer

import pytest

from tests.support.deploy_files import compose, image_environment
from tests.support.live_server import BUMPEX, TIMEOUT_S
from tests.support.network_namespaces import bridged
from tests.support.paths import DEPLOY, ROOT

EXCHANGE, LISTENER = "192.0.2.1", "192.0.2.2"
ORDER = f"""
from bumpex import FixClient
with FixClient("BROKER1", host="{EXCHANGE}", timeout={TIMEOUT_S}) as client:
    client.order("B1", "buy", "ABCD", 7700, "9.50")
    client.receive()
"""


@pytest.fixture(scope="module")
def hosts():
    with bridged(EXCHANGE, LISTENER) as both:
        yield both


def start(host, name, folder):
    service = compose()["services"][name]
    command = [word.replace("/config/", f"{DEPLOY}/compose/") for word in service["command"]]
    env = image_environment() | service.get("environment", {}) | {"BUMPEX_DATA_DIR": str(folder)}
    return host.start(BUMPEX, *command, env=env)


def wait_to_see(process, pattern):
    timer = Timer(TIMEOUT_S, process.kill)
    timer.start()
    seen = any(re.search(pattern, line) for line in process.stdout)
    timer.cancel()
    assert seen, process.stderr.read()


def health_check():
    (command,) = re.findall(r"HEALTHCHECK.*\n\s*CMD (.*)", (ROOT / "Dockerfile").read_text())
    return [sys.executable, *json.loads(command)[1:]]


def test_the_listener_gets_the_exchange_s_multicast(hosts, tmp_path):
    first, second = hosts
    assert first.run(*health_check()).returncode == 1
    wait_to_see(start(first, "exchange", tmp_path), "Bumpex is ready")
    assert first.run(*health_check()).returncode == 0

    listener = start(second, "listener", tmp_path)
    wait_to_see(listener, "ABCD")  # It joined late, so this book is from a refresh.
    sent = second.run(sys.executable, "-c", ORDER)
    assert sent.returncode == 0, sent.stderr
    wait_to_see(listener, "7,?700")


@pytest.mark.parametrize("command", ["serve --feed-interface", "feed xdp --interface"])
def test_a_wrong_interface_fails_at_start_and_lists_the_right_ones(hosts, command):
    done = hosts[1].run(BUMPEX, *command.split(), "eth7")
    assert done.returncode == 2
    assert all(name in done.stderr for name in ("eth7", "eth0", LISTENER))
