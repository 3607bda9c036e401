"""Prints a run's progress to the terminal, and reads the tester's commands from the keyboard."""

import asyncio
import os
import sys
import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress

import click

from bumpex.server.testing.certify.case_file import DIALECTS, CertificationCase
from bumpex.server.testing.certify.checklist import Checklist
from bumpex.server.testing.certify.features import FEATURES, ORDER_TYPES
from bumpex.server.testing.certify.progress import (
    ChecklistEntry,
    Instruction,
    ProgressEvent,
    TesterCommand,
    TesterNotice,
)
from bumpex.server.testing.reports.formats import escape_unprintable
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, RunResults, SkipReason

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
                if event.message is not None:
                    own = {name: f"<{v.partition(':')[0]}>" for name, v in event.own_fields.items()}
                    pairs = (f"{name}={value}" for name, value in (event.fields | own).items())
                    echo(f"    {' '.join([event.message, *pairs])}", "cyan")
                elif event.action != "wait":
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
                show_result(result)


def show_result(result: CaseResult, with_id: bool = False) -> None:
    colour = _COLOURS.get(result.outcome, "red")
    label = f"{result.outcome.upper()} {result.id}" if with_id else result.outcome.upper()
    separator = ":" * bool(with_id and result.message)
    echo(f"  {label}{separator} {result.message}".rstrip(), colour, bold=True)
    for difference in result.differences:
        echo(f"    {difference}", colour)
    for remark in result.remarks:
        echo(f"    Remark: {remark}", "yellow")


def listen_for_keys(submit: Callable[[TesterCommand], None], help: str = KEYS_HELP) -> None:
    loop, keyboard = asyncio.get_running_loop(), sys.stdin.fileno()

    def read() -> None:
        typed = os.read(keyboard, 1024).decode(errors="replace").lower()
        if not typed:
            loop.remove_reader(keyboard)
        elif command := _KEYS.get(typed.strip()[:1]):
            submit(command)
        else:
            echo(f"  ! {help}", "yellow")

    loop.add_reader(keyboard, read)
    # add_reader makes stdin non-blocking, and on a terminal stdout shares that setting.
    os.set_blocking(keyboard, True)


def show_summary(results: RunResults) -> None:
    echo("")
    skipped: Counter[str] = Counter()
    for each in results.cases:
        if each.outcome in (CaseOutcome.FAILED, CaseOutcome.ERROR):
            echo(f"{each.outcome.upper()} {each.group}/{each.id}: {each.message}", "red")
        elif each.outcome is CaseOutcome.SKIPPED:
            is_brief = each.skip_reason in (SkipReason.NOT_SUPPORTED, SkipReason.NOT_OBSERVED)
            skipped[each.message.partition(":")[0] if is_brief else each.message] += 1
        for remark in each.remarks:
            echo(f"REMARK {each.group}/{each.id}: {remark}", "yellow")
    for why, count in skipped.items():
        echo(f"SKIPPED {count}: {why}", "yellow")
    if results.requires_coverage and (missing := results.coverage.missing):
        echo(f"--require-coverage: {missing} more should have been played", "red")
    colour = "green" if results.is_full_pass else "yellow" if results.verdict == "passed" else "red"
    echo(results.headline, colour, bold=True)


def show_case_list(checklist: Checklist) -> None:
    """Lists the selected cases, and those that a declaration or a further symbol would add."""
    # A plain "Not selected" has no colon, and no remedy after it.
    notes = {
        name: result.message
        for name, result in checklist.left_out.items()
        if result.skip_reason is not SkipReason.NOT_APPLICABLE and ":" in result.message
    }
    cases = [e for e in checklist.cases if e.id in notes or e.id not in checklist.left_out]
    width, group = max(len(case.id) for case in cases), None
    for case in cases:
        if case.group != group:
            group = case.group
            echo(group, bold=True)
        only = "" if set(case.dialects) == set(DIALECTS) else f" ({case.dialect_names} only)"
        needs = f"  [needs {', '.join(case.needs)}]" if case.needs else ""
        note = f"  {notes[case.id].partition(':')[0]}" if case.id in notes else ""
        echo(f"  {case.id:<{width}}  {case.name}{only}{needs}{note}", "yellow" if note else None)
    for title, words in (("Order types", ORDER_TYPES), ("Features", FEATURES)):
        text = f"{title} for --supports: {', '.join(words)}"
        for line in textwrap.wrap(text, 96, break_on_hyphens=False):
            echo(f"  {line}")
    echo(f"{len(checklist.selected)} of {len(checklist.cases)} cases would be played")
