"""`bumpex certify --observe` and `--log`: grade a client by what it sends anyway."""

import sys
from collections.abc import Mapping
from typing import Any

import click
import uvloop

from bumpex.config.text_files import InputFileError
from bumpex.server.cli.certify_reports import CertificationReports
from bumpex.server.cli.client_options import build_client_settings
from bumpex.server.cli.options import FILE, CommandFunction, with_options
from bumpex.server.cli.server_options import (
    build_settings,
    command_line_flags,
    generate_token,
)
from bumpex.server.cli.startup_output import browser_url, write_ready_file
from bumpex.server.testing.certify import contra, terminal
from bumpex.server.testing.certify.checklist import CaseSelection, read_checklist
from bumpex.server.testing.certify.features import parse_supports
from bumpex.server.testing.certify.firm_symbols import parse_firm_symbols
from bumpex.server.testing.certify.observe.checklist import ObservedChecklist, select_observed_cases
from bumpex.server.testing.certify.observe.grader import DEFAULT_TIMEOUT_S
from bumpex.server.testing.certify.observe.launcher import (
    ObservePlan,
    build_observe_settings,
    run_observed,
)
from bumpex.server.testing.certify.observe.log_grading import GradedLog
from bumpex.server.testing.certify.observe.observer import ObserveOptions
from bumpex.server.testing.certify.observe.terminal import KEYS_HELP, show_observed_case_list
from bumpex.server.testing.certify.run_settings import client_session
from bumpex.server.web.lifecycle import RunningServer

_OBSERVE_ONLY = ("duration", "seed", "no_disruptions")
_GUIDED_ONLY = ("paths", "max_failures", "backup_port", "drop_copy_id")
_LOG_OPTIONS = (
    *(
        "logs",
        "more_logs",
        "listing",
        "profile",
        "dialect",
        "comp_id",
        "exchange_comp_id",
        "groups",
        "ids",
        "skip",
    ),
    *("supports", "require_coverage", "timeout", "unattended", "log_level"),
    *("out", "html", "junit", "json"),
)


def observe_options(command: CommandFunction) -> CommandFunction:
    options = [
        click.option("--observe", is_flag=True, help="Give no instructions: grade what you send."),
        click.option(
            "--duration",
            type=click.FloatRange(0, 7 * 86_400, min_open=True),
            metavar="S",
            help="With --observe, end after this long.",
        ),
        click.option(
            "--seed", type=int, metavar="N", help="The random seed for --observe and --feeds. [0]"
        ),
        click.option(
            "--no-disruptions",
            is_flag=True,
            help="With --observe, lose no message and never end the session.",
        ),
        click.option(
            "--log",
            "logs",
            type=FILE,
            multiple=True,
            help="Grade this FIX log, and start no exchange. Several may follow it.",
        ),
        click.argument("more_logs", nargs=-1, type=FILE, metavar=""),
    ]
    return with_options(command, options)


def check_mode_options(given: Mapping[str, Any]) -> None:
    """Refuses an option that the chosen mode would ignore."""
    if given["more_logs"] and not given["logs"]:
        raise click.UsageError(f"Got unexpected extra argument ({given['more_logs'][0]})")
    for name, flag in command_line_flags().items():
        if given["logs"] and name not in _LOG_OPTIONS:
            raise InputFileError(f"{flag} does not go with --log, which starts no exchange")
        if given["observe"] and name in _GUIDED_ONLY:
            raise InputFileError(f"{flag} is for the guided checklist, not for --observe")
        if name in _OBSERVE_ONLY and not given["observe"] and not given["feeds"]:
            raise InputFileError(f"{flag} needs --observe")
    if given["timeout"] is not None and not given["timeout"] > 0:
        raise InputFileError("--timeout: must be above 0")
    if given["duration"] is not None and not given["duration"] > 0:
        raise InputFileError("--duration: must be above 0")


def list_observed_cases(given: Mapping[str, Any]) -> None:
    show_observed_case_list(_select_cases(given, given["dialect"], _profile_edition(given)))


def grade_log(given: Mapping[str, Any]) -> CertificationReports:
    reports = CertificationReports(given)
    log = GradedLog(
        [*given["logs"], *given["more_logs"]], given["comp_id"], given["exchange_comp_id"]
    )
    checklist = _select_cases(given, given["dialect"] or log.dialect, _profile_edition(given))
    results = log.grade(checklist, given["timeout"] or DEFAULT_TIMEOUT_S, given["require_coverage"])
    for name, value in results.facts.items():
        if name.startswith(("Session", "Lines")):
            terminal.echo(f"{name}: {value}")
    reports.publish(results)
    return reports


def observe_client(given: Mapping[str, Any], serve_options: dict[str, Any]) -> CertificationReports:
    plan, reports = _build_plan(given, serve_options), CertificationReports(given)

    def on_started(server: RunningServer) -> None:
        terminal.echo(_format_banner(plan, server, shows_token=not given["token"]))
        if given["ready_file"] is not None:
            write_ready_file(given["ready_file"], server)

    uvloop.run(run_observed(plan, on_started, reports.publish))
    return reports


def _profile_edition(given: Mapping[str, Any]) -> str:
    return build_settings(given["config"], {"profile": given["profile"]}).fix.pillar.edition


def _select_cases(given: Mapping[str, Any], dialect: str | None, edition: str) -> ObservedChecklist:
    supports = parse_supports(given["supports"])
    selection = CaseSelection(
        dialect, given["groups"], given["ids"], given["skip"], supports, edition
    )
    guided = read_checklist((), "CLIENT")
    checklist = select_observed_cases(guided, selection, not given["no_disruptions"])
    if not checklist.selected:
        raise InputFileError("that leaves no case that the wire can show; see --observe --list")
    return checklist


def _build_plan(given: Mapping[str, Any], serve_options: dict[str, Any]) -> ObservePlan:
    options = serve_options | {"seed": given["seed"]}
    settings, client_config = build_client_settings(given["config"], options, given["dialect"])
    settings = parse_firm_symbols(given["symbols"], settings).add_to(settings)
    named = [*given["comp_id"], *client_config.comp_ids]
    first = client_session(settings, next(iter(named), None), given["dialect"])
    if first.dialect == "binary":
        raise InputFileError(
            f"--observe is for a FIX client, and {first.comp_id} is a binary session; leave it out"
            " for the guided checklist"
        )
    others = (
        client_session(settings, each.comp_id, None)
        for each in settings.sessions
        if each.dialect == first.dialect
        and each.drop_copy is None
        and each.comp_id not in (first.comp_id, contra.COMP_ID)
        and (not named or each.comp_id in named)
    )
    clients = [first, *others]
    if client_config.reset_keys and not given["no_disruptions"]:
        click.echo(
            f"Note: with {client_config.reset_keys[0]}=Y your client forgets its sequence numbers,"
            " so it would lose any report that it missed, and the cases that reconnect cannot pass",
            err=True,
        )
    return ObservePlan(
        settings=build_observe_settings(settings, clients),
        options=ObserveOptions(
            checklist=_select_cases(given, first.dialect, settings.fix.pillar.edition),
            comp_ids=[each.comp_id for each in clients],
            timeout_s=given["timeout"] or DEFAULT_TIMEOUT_S,
            duration_s=given["duration"],
            requires_coverage=given["require_coverage"],
        ),
        token=given["token"] or generate_token(settings.host),
        linger_s=given["linger"],
        attended=not given["unattended"] and sys.stdin is not None and sys.stdin.isatty(),
        blotter=given["blotter"],
    )


def _format_banner(plan: ObservePlan, server: RunningServer, shows_token: bool) -> str:
    options, settings = plan.options, plan.settings
    rows = {
        "FIX": f"{server.fix}{' (TLS)' * bool(settings.fix.tls)}",
        "Log on as": f"{' or '.join(list(options.comp_ids)[:5])} to {settings.comp_id}",
        "Then": "trade as you always do",
        "Console": f"{browser_url(server.http)}/",
        "Progress": f"{browser_url(server.http)}/api/certification",
        "API token": plan.token if shows_token else None,
        "Keys": KEYS_HELP if plan.attended else None,
    }
    until = f" for up to {options.duration_s:g} s" if options.duration_s else ""
    cases = f"{len(options.checklist.selected)} of {len(options.checklist.cases)} cases"
    title = f"Bumpex certify: observing {cases}{until}, with seed {settings.seed}"
    return "\n".join([title, *(f"  {name:<13} {value}" for name, value in rows.items() if value)])
