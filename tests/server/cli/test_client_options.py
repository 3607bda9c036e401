"""`--comp-id`, `--exchange-comp-id` and `--for-client`."""

import socket

import click
import pytest
from click.testing import CliRunner

from bumpex import FixClient
from bumpex.server.cli.client_options import build_client_settings, client_options
from bumpex.server.cli.server_options import env_option
from tests.support.live_server import TIMEOUT_S, serving

QUICKFIX = """\
# Orders
[DEFAULT]
ConnectionType=initiator
SocketConnectHost=localhost
SocketConnectPort=5001
TargetCompID=VENUE

[SESSION]
BeginString=FIX.4.4
SenderCompID=ACME
"""
SECOND = "[SESSION]\nBeginString={}\nSenderCompID={}\nTargetCompID={}\n"


def build(tmp_path, text, *options, encoding="utf-8", env=None):
    """Returns the settings, or None after an error, and the output."""
    built = [None]

    @click.command()
    @client_options
    @env_option("--fix-port", type=int)
    def command(**given):
        built[0] = build_client_settings(None, given)[0]

    if text is not None:
        (tmp_path / "firm.cfg").write_bytes(text.encode(encoding))
        options = ("--for-client", str(tmp_path / "firm.cfg"), *options)
    result = CliRunner().invoke(command, options, env=env, catch_exceptions=False)
    assert result.exit_code == (2 if built[0] is None else 0)
    return built[0], result.output


def added(settings):
    return [each.comp_id for each in settings.sessions if each.unknown_tags == "ignore"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (QUICKFIX, "utf-8"),
        (QUICKFIX.replace("\n", "\r\n"), "utf-16"),
        (QUICKFIX.replace("=", " = "), "utf-8-sig"),
        (QUICKFIX.replace("[DEFAULT]", "[default]").replace("[SESSION]", " [session] "), "utf-8"),
        (QUICKFIX.replace("SenderCompID=ACME", "SENDERCOMPID=ACME  # ours"), "utf-8"),
        ("\n".join(reversed(QUICKFIX.split("\n\n"))), "utf-8"),
        (QUICKFIX.replace("5001", "${ORDER_PORT}"), "utf-8"),
    ],
)
def test_a_config_gives_the_comp_ids_and_the_port(tmp_path, text, encoding):
    settings, output = build(tmp_path, text, encoding=encoding, env={"ORDER_PORT": "5001"})
    assert (settings.comp_id, settings.fix_port, added(settings)) == ("VENUE", 5001, ["ACME"])
    assert output == ""


def test_comp_ids_join_the_profile_s_sessions(tmp_path):
    settings, _ = build(tmp_path, None, "--comp-id=A", "--comp-id=B", "--exchange-comp-id=X")
    assert (settings.comp_id, added(settings)) == ("X", ["A", "B"])
    assert settings.sessions[0].comp_id == "BROKER1"


def test_a_configured_pillar_session_stays_strict(tmp_path):
    settings, _ = build(tmp_path, None, "--comp-id=PILLAR1")
    assert added(settings) == []


def test_the_options_choose_among_venues(tmp_path):
    text = QUICKFIX + SECOND.format("FIX.4.2", "ACME2", "OTHER")
    assert "choose one of VENUE, OTHER with --exchange-comp-id" in build(tmp_path, text)[1]
    for option in ("--exchange-comp-id=OTHER", "--comp-id=ACME2"):
        settings, output = build(tmp_path, text, option)
        assert (settings.comp_id, added(settings)) == ("OTHER", ["ACME2"])
        assert "firm.cfg:8: left out, because it connects to VENUE" in output


@pytest.mark.parametrize(
    ("text", "option", "remark"),
    [
        (QUICKFIX + SECOND.format("FIX.4.0", "OLD", "VENUE"), (), ":11: left out, because the"),
        (QUICKFIX + "[SESSION]\nConnectionType=acceptor", (), ":11: left out, because it is an"),
        (QUICKFIX.replace("localhost", "fix.example"), (), "connects to fix.example"),
        (QUICKFIX + "SocketUseSSL=Y", (), "give --tls-cert"),
        (QUICKFIX, ("--fix-port=0",), "--fix-port overrides its port, 5001"),
        (QUICKFIX, ("--exchange-comp-id=X",), "overrides its TargetCompID, VENUE"),
    ],
)
def test_what_is_left_out_or_cannot_connect_is_named(tmp_path, text, option, remark):
    settings, output = build(tmp_path, text, *option)
    assert added(settings) == ["ACME"]
    assert remark in output


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[SESSION]", "", "has no [SESSION] section"),
        ("initiator", "acceptor", "every session has ConnectionType=acceptor"),
        ("SenderCompID=ACME", "", ":8: this [SESSION] has no SenderCompID"),
        ("ACME", "AC ME", ":10: SenderCompID: 'AC ME' is not"),
        ("5001", "70000", ":5: SocketConnectPort: '70000' is not a port"),
        ("5001", "${NO_SUCH_PORT}", "set the environment variable NO_SUCH_PORT"),
        ("FIX.4.4", "FIXT.1.1", "has no DefaultApplVerID"),
        ("FIX.4.4", "FIXT.1.1\nDefaultApplVerID=FIX.4.4", ":10: DefaultApplVerID: over FIXT.1.1"),
        ("FIX.4.4", "FIX.4.0", ":9: BeginString: the exchange speaks"),
    ],
)
def test_a_config_that_cannot_be_used_is_refused_by_line(tmp_path, old, new, message):
    settings, output = build(tmp_path, QUICKFIX.replace(old, new))
    assert settings is None
    assert message in output


def test_sessions_on_two_ports_each_have_theirs(tmp_path):
    text = QUICKFIX + SECOND.format("FIX.4.2", "ACME2", "VENUE") + "SocketConnectPort=5002"
    settings, _ = build(tmp_path, text)
    assert (settings.fix_port, settings.extra_fix_ports) == (5001, (5002,))


def test_a_firm_s_client_trades_with_its_own_names_and_tags_on_an_extra_port(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ("--comp-id=ACME", "--exchange-comp-id=VENUE")
    with (
        serving(tmp_path, *options, config=f"extra_fix_ports = [{port}]\n"),
        FixClient("ACME", port=port, target="VENUE", timeout=TIMEOUT_S) as client,
    ):
        client.order("B1", "buy", "ABCD", 100, "9.00", tags={7777: "desk 4"})
        assert client.wait_for("accepted").cl_ord_id == "B1"
