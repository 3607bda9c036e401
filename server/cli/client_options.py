"""The options that fit the exchange to a firm's own FIX client, so that it connects unchanged."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from bumpex.config.binary import BINARY_VENUE
from bumpex.config.loader import load_settings
from bumpex.config.quickfix_config import QuickFixSession, read_quickfix_config
from bumpex.config.settings import MAX_SESSIONS, Settings
from bumpex.config.text_files import InputFileError
from bumpex.gateway.dictionary.versions import APPL_VERSIONS, FixVersion
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import FILE, CommandFunction, with_options
from bumpex.server.cli.server_options import build_settings, env_option, is_loopback
from bumpex.server.settings import new_session

_RESET_KEYS = ("ResetOnLogon", "ResetOnLogout", "ResetOnDisconnect")


@dataclass
class ClientConfig:
    """What `--for-client` takes from a firm's config. Without the option it is empty."""

    sessions: list[QuickFixSession] = field(default_factory=list)
    """Those that the exchange serves, in the file's order."""
    remarks: list[str] = field(default_factory=list)
    """What was left out, and what may keep the client from connecting."""

    @property
    def comp_ids(self) -> list[str]:
        return [each.comp_id("SenderCompID") for each in self.sessions]

    @property
    def backup_port(self) -> int | None:
        """The first session's failover port, if it differs from its usual one."""
        if not self.sessions:
            return None
        port = self.sessions[0].port("SocketConnectPort1")
        return None if port == self.sessions[0].port() else port

    @property
    def reset_keys(self) -> list[str]:
        """The keys by which the first session forgets its sequence numbers between connections."""
        return [key for each in self.sessions[:1] for key in _RESET_KEYS if each.is_on(key)]

    def settings_layer(self, has_port: bool) -> dict[str, Any]:
        """With `has_port`, an option has chosen the port, and the file's ports are not opened."""
        if not self.sessions:
            return {}
        layer: dict[str, Any] = {"comp_id": self.sessions[0].comp_id("TargetCompID")}
        ports = list(dict.fromkeys(filter(None, (each.port() for each in self.sessions))))
        if ports and not has_port:
            layer |= {"fix_port": ports[0], "extra_fix_ports": ports[1:]}
        return layer

    def check_reachable(self, settings: Settings) -> None:
        """Remarks on each address, CompID or TLS setting that differs from the exchange's."""
        for each in self.sessions:
            host, port = each.get("SocketConnectHost"), each.port()
            if host and not is_loopback(host) and is_loopback(settings.host):
                self.remarks.append(
                    f"{each.where}: the client connects to {host}, and the exchange listens on"
                    f" {settings.host}; change SocketConnectHost, or give --host"
                )
            if port and port not in (settings.fix_port, *settings.extra_fix_ports):
                self.remarks.append(f"{each.where}: --fix-port overrides its port, {port}")
            if (target := each.get("TargetCompID")) != settings.comp_id:
                self.remarks.append(
                    f"{each.where}: --exchange-comp-id overrides its TargetCompID, {target}"
                )
            if each.uses_tls and not settings.fix.tls:
                self.remarks.append(
                    f"{each.where}: the client speaks TLS; give --tls-cert and --tls-key"
                )


def client_options(command: CommandFunction) -> CommandFunction:
    options = [
        env_option(
            "--comp-id",
            multiple=True,
            metavar="ID",
            help="Your client's SenderCompID, which gets a session. May be repeated.",
        ),
        env_option("--exchange-comp-id", metavar="ID", help="Your client's TargetCompID. [XASE]"),
        env_option(
            "--for-client",
            type=FILE,
            help="Take the CompIDs and the port from your QuickFIX initiator's config.",
        ),
    ]
    return with_options(command, options)


def build_client_settings(
    config: Path | None, given: dict[str, Any], dialect: str | None = None
) -> tuple[Settings, ClientConfig]:
    """`build_settings` for a command with `client_options`. `dialect` is that of new sessions.

    The client's config wins over Bumpex's own, and the other options win over both.
    """
    options = dict(given)
    comp_ids, path = options.pop("comp_id"), options.pop("for_client")
    try:
        client = _read_client_config(path, options["exchange_comp_id"], comp_ids)
        layer = client.settings_layer(has_port=options["fix_port"] is not None)
        settings = build_settings(config, options, layer)
        settings = _with_client_sessions(settings, [*comp_ids, *client.comp_ids], dialect)
        if options.get("binary_port") is not None:
            settings = _with_binary_sessions(settings, client.remarks)
        client.check_reachable(settings)
    except InputFileError as error:
        raise BadInput(str(error)) from None
    for remark in client.remarks:
        click.echo(f"Note: {remark}", err=True)
    return settings, client


def _read_client_config(
    path: Path | None, exchange_comp_id: str | None, comp_ids: Sequence[str]
) -> ClientConfig:
    """A config may reach several venues. The two CompID options then say which one is meant."""
    config = ClientConfig()
    if path is None:
        return config
    sessions = read_quickfix_config(path)
    initiators = [each for each in sessions if each.is_initiator]
    if not initiators:
        raise InputFileError(
            f"{path}: every session has ConnectionType=acceptor; give the config of the initiator"
            " that connects to the exchange"
        )
    target = _choose_target(path, initiators, exchange_comp_id, comp_ids)
    refusals = []
    for each in sessions:
        if not each.is_initiator:
            config.remarks.append(f"{each.where}: left out, because it is an acceptor")
        elif (other := each.require("TargetCompID")) != target:
            config.remarks.append(f"{each.where}: left out, because it connects to {other}")
        elif refusal := _version_refusal(each):
            key, why = refusal
            refusals.append(each.error(key, why))
            config.remarks.append(f"{each.where}: left out, because {why}")
        else:
            if (sender := each.require("SenderCompID")) in config.comp_ids:
                config.remarks.append(
                    f"{each.where}: {sender} has an earlier session too, and only one of them can"
                    " be logged on at a time"
                )
            config.sessions.append(each)
    if not config.sessions:
        raise refusals[0]
    return config


def _version_refusal(session: QuickFixSession) -> tuple[str, str] | None:
    """The key that names a version which the exchange does not speak, and the reason."""
    versions = [each.value.decode() for each in FixVersion]
    if (version := session.require("BeginString")) not in versions:
        return "BeginString", f"the exchange speaks {', '.join(versions)}, not {version}"
    if version != FixVersion.FIX50SP2.value.decode():
        return None
    # QuickFIX takes either the version's name or its number in tag 1137.
    given, names = session.require("DefaultApplVerID"), APPL_VERSIONS.values()
    if given in names or given.encode() in APPL_VERSIONS:
        return None
    return "DefaultApplVerID", f"over {version} the exchange speaks {', '.join(names)}, not {given}"


def _choose_target(
    path: Path, sessions: list[QuickFixSession], given: str | None, comp_ids: Sequence[str]
) -> str:
    named = [each for each in sessions if each.get("SenderCompID") in comp_ids]
    pool = sessions if given else named or sessions
    targets = list(dict.fromkeys(each.require("TargetCompID") for each in pool))
    if given is not None and given in targets:
        return given
    if len(targets) == 1:
        return targets[0]
    problem = f"no session connects to {given}" if given else "its sessions have several targets"
    raise InputFileError(
        f"{path}: {problem}; choose one of {', '.join(targets)} with --exchange-comp-id"
    )


def _with_client_sessions(
    settings: Settings, comp_ids: Sequence[str], dialect: str | None
) -> Settings:
    """Gives each CompID a session, of `dialect` if it is new, beside those of the config.

    A standard one ignores unknown tags, unless the config says what to do with them.
    """
    sessions = {each.comp_id: each for each in settings.sessions}
    for comp_id in comp_ids:
        session = sessions.get(comp_id) or new_session(comp_id, dialect)
        if session.dialect == "standard" and "unknown_tags" not in session.model_fields_set:
            session = session.model_copy(update={"unknown_tags": "ignore"})
        sessions[comp_id] = session
    if len(sessions) > MAX_SESSIONS:
        raise InputFileError(f"--comp-id: an exchange has at most {MAX_SESSIONS:,} sessions")
    return settings.model_copy(update={"sessions": tuple(sessions.values())})


def _with_binary_sessions(settings: Settings, remarks: list[str]) -> Settings:
    """Adds the default binary sessions for `--binary-port`, if the config has none of its own.

    Their password is public, so they are added only on loopback.
    """
    if settings.binary_sessions or settings.venue != BINARY_VENUE:
        return settings
    taken = {each.comp_id for each in settings.sessions}
    added = [each for each in load_settings().binary_sessions if each.comp_id not in taken]
    sessions = (*settings.sessions, *added)
    if not added or not is_loopback(settings.host) or len(sessions) > MAX_SESSIONS:
        remarks.append('nobody can log in on --binary-port; add a session with dialect = "binary"')
        return settings
    names = " and ".join(each.comp_id for each in added)
    remarks.append(f"the config has no binary session, so --binary-port adds {names}")
    return settings.model_copy(update={"sessions": sessions})
