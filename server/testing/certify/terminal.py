"""Prints a run's progress to the terminal, and reads the tester's commands from the keyboard."""

import asyncio
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

import click

from bumpex.server.testing.certify.case_file import DIALECTS, CertificationCase
from bumpex.server.testing.certify.progress import (
    CertificationProgress,
    ChecklistEntry,
    Instruction,
    ProgressEvent,
    TesterCommand,
    TesterNotice,
)
from bumpex.server.testing.reports.formats import escape_unprintable
from bumpex.server.testing.reports.results import CaseOutcome

_COLOURS = {CaseOutcome.PASSED: "green", CaseOutcome.SKIPPED: "yellow"}
_KEYS = {"s": TesterCommand.SKIP, "r": TesterCommand.RETRY, "q": TesterCommand.QUIT}
KEYS_HELP = "s skips the case, r starts it again, q quits; each with Enter"


def echo(text: str, colour: str | None = None, bold: bool = False) -> None:
    code = getattr(sys.stdout, "encoding", None) or "utf-8"
    with suppress(OSError):  # A closed pipe must not stop the report from being written.
        click.secho(
            escape_unprintable(text).encode(code, "backslashreplace").decode(code),
            fg=colour,
            bold=bold or None,
        )


class ProgressPrinter:
    def __init__(self, cases: Sequence[CertificationCase]) -> None:
        self._positions = {case.id: f"{n}/{len(cases)}" for n, case in enumerate(cases, 1)}

    def show(self, event: ProgressEvent) -> None:
        match event:
            case TesterNotice(text=text):
                echo(f"  ! {text}", "yellow")
            case Instruction():
                echo(f"  > {event.text}")
                if event.action != "wait":
                    fields = {35: event.msg_type, **event.header, **event.tags}
                    fields |= {
                        tag: f"<{words.partition(':')[0]}>"
                        for tag, words in event.own.items()
                        if tag != 60
                    }
                    echo(
                        "    " + " ".join(f"{tag}={value}" for tag, value in fields.items()), "cyan"
                    )
            case ChecklistEntry(case=case, result=None):
                echo(
                    f"\n[{self._positions[case.id]}] {case.group}/{case.id}: {case.name}", bold=True
                )
                if case.description:
                    echo(f"  {case.description}")
            case ChecklistEntry(result=result) if result is not None:
                colour = _COLOURS.get(result.outcome, "red")
                echo(f"  {result.outcome.upper()} {result.message}".rstrip(), colour, bold=True)
                for difference in result.differences:
                    echo(f"    {difference}", colour)


def listen_for_keys(progress: CertificationProgress) -> None:
    loop, keyboard = asyncio.get_running_loop(), sys.stdin.fileno()

    def read() -> None:
        typed = os.read(keyboard, 1024).decode(errors="replace").lower()
        if not typed:
            loop.remove_reader(keyboard)
        elif command := _KEYS.get(typed.strip()[:1]):
            progress.submit_command(command)
        else:
            echo(f"  ! {KEYS_HELP}", "yellow")

    loop.add_reader(keyboard, read)
    # add_reader makes stdin non-blocking, and on a terminal stdout shares that setting.
    os.set_blocking(keyboard, True)


def show_summary(progress: CertificationProgress) -> None:
    results = [entry.result for entry in progress.entries if entry.result is not None]
    failed = [each for each in results if each.outcome in (CaseOutcome.FAILED, CaseOutcome.ERROR)]
    skipped = [each for each in results if each.outcome is CaseOutcome.SKIPPED]
    echo("")
    for each in failed:
        echo(f"{each.outcome.upper()} {each.group}/{each.id}: {each.message}", "red")
    for why in dict.fromkeys(each.message for each in skipped):
        echo(f"SKIPPED {sum(each.message == why for each in skipped)}: {why}", "yellow")
    passed = len(results) - len(failed) - len(skipped)
    tally = f"{passed} passed, {len(failed)} failed, {len(skipped)} skipped"
    colour = "green" if progress.verdict == "passed" else "red"
    echo(f"{progress.verdict.capitalize()}: {tally}", colour, bold=True)


def show_case_list(cases: Sequence[CertificationCase]) -> None:
    width, group = max(len(case.id) for case in cases), None
    for case in cases:
        if case.group != group:
            group = case.group
            echo(group, bold=True)
        only = "" if set(case.dialects) == set(DIALECTS) else f" ({case.dialects[0]} only)"
        echo(f"  {case.id:<{width}}  {case.name}{only}")
    echo(f"{len(cases)} case{'s' * (len(cases) != 1)}")
