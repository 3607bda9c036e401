"""The plugin, tried from a project that has a `config` and a `server` of its own."""

import os
import shutil
import subprocess
import sys
import tomllib

from tests.support.live_server import TIMEOUT_S, wait_for
from tests.support.paths import ROOT

TESTS = """
import os
import pytest
import config, server

pytestmark = pytest.mark.bumpex(config="config/venue.toml", time="11:00:00")

@pytest.mark.bumpex(time="15:49:00")
def test_fails_at_last(exchange):
    open("pid", "w").write(str(exchange.pid))
    assert (config.WHOSE, server.WHOSE) == ("ours", "ours")
    assert exchange.comp_id == "XNAS" and exchange.control.clock().time.hour == 15
    assert [each.symbol for each in exchange.control.symbols()] == ["OURS"]
    exchange.client("STRANGER")

@pytest.mark.bumpex(emty=True)
def test_misspelt(exchange):
    pass
"""
REUSING = """
import pytest

@pytest.fixture
def bumpex_options():
    return {"reuse": True, "empty": True, "timeout": 60}

@pytest.mark.parametrize("qty", [100, 200])
def test_afresh(exchange, qty):
    print(exchange.pid, file=open("pids", "a"))
    assert "BROKER1" not in exchange.log().replace("Log on as    BROKER1", "")
    exchange.client().order("A", "buy", "ABCD", qty, "10.00")
    assert exchange.feed().wait_for("add")["qty"] == qty
    assert [level.qty for level in exchange.control.book("ABCD").bids] == [qty]
"""


def run_pytest(project, *options):
    """Loads the plugin by the name that the package declares, whether or not that is installed."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-p", declared["pytest11"]["bumpex"], *options],
        cwd=project,
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "BUMPEX_PROFILE": "nonsense"},
        capture_output=True,
        text=True,
        timeout=4 * TIMEOUT_S,
    ).stdout


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def test_a_project_of_its_own_under_xdist(tmp_path):
    for package in ("config", "server"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text('WHOSE = "ours"')
    (tmp_path / "config/venue.toml").write_text('profile = "nasdaq"\nsymbols = "symbols.csv"')
    (tmp_path / "config/symbols.csv").write_text("symbol,close\nOURS,5\n")
    (tmp_path / "test_ours.py").write_text(TESTS)
    shutil.copy(ROOT / "examples/test_trading.py", tmp_path)
    output = run_pytest(tmp_path, "-p", "xdist.plugin", "-n2", "--strict-markers")
    assert "1 failed, 1 passed, 1 error" in output, output
    assert "fix_logon_refused" in output.partition("Bumpex log")[2]
    assert "did not start: emty: unknown key 'emty'; did you mean 'empty'?" in output
    assert not is_running(int((tmp_path / "pid").read_text()))


def test_reuse_keeps_the_process_and_nothing_else(tmp_path):
    (tmp_path / "test_twice.py").write_text(REUSING)
    output = run_pytest(tmp_path)
    assert "2 passed" in output, output
    (pid,) = set((tmp_path / "pids").read_text().split())
    assert not is_running(int(pid))


def test_it_costs_other_projects_two_small_imports(tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys\n"
        "def test_other():\n"
        "    heavy = ('bumpex', 'httpx', 'simplefix', 'msgspec')\n"
        "    loaded = sorted(name for name in sys.modules if name.startswith(heavy))\n"
        "    assert loaded == ['bumpex', 'bumpex.pytest_plugin']\n"
    )
    assert "1 passed" in run_pytest(tmp_path)


def test_an_exchange_ends_with_an_owner_that_is_killed(tmp_path):
    owner = (
        "import bumpex, os, sys\n"
        "exchange = bumpex.LocalExchange(empty=True)\n"
        "inner = [f'bumpex.{n}' for n in ('config', 'engine', 'feeds', 'gateway', 'server')]\n"
        "print(exchange.pid, *sys.modules.keys() & inner, flush=True)\n"
        "os.kill(os.getpid(), 9)\n"
    )
    env = os.environ | {"TMPDIR": str(tmp_path)}
    said = subprocess.run([sys.executable, "-c", owner], capture_output=True, text=True, env=env)
    pid, *imported = said.stdout.split()
    assert imported == []
    wait_for(lambda: not is_running(int(pid)), "the exchange to end")


def test_an_exchange_that_exits_with_an_error_fails_its_test(tmp_path):
    body = "monkeypatch.setattr(type(exchange), 'exit_code', 1)"
    (tmp_path / "test_ours.py").write_text(f"def test_it(monkeypatch, exchange):\n    {body}\n")
    output = run_pytest(tmp_path)
    assert "1 error" in output and "failed during the test, with exit code 1" in output
