"""Shows a run to the person at the terminal, and takes their keys."""

import asyncio
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

import click

from bumpex.server.testing.certify.casefile import DIALECTS, Case
from bumpex.server.testing.certify.progress import Entry, Instruction, News, Notice, Progress, Wish
from bumpex.server.testing.reports.formats import printable
from bumpex.server.testing.reports.results import Outcome

_COLOURS = {Outcome.PASSED: "green", Outcome.SKIPPED: "yellow"}
_KEYS = {"s": Wish.SKIP, "r": Wish.RETRY, "q": Wish.QUIT}
KEYS_HELP = "s skips the case, r starts it again, q quits; each with Enter"


def say(text: str, colour: str | None = None, bold: bool = False) -> None:
    code = getattr(sys.stdout, "encoding", None) or "utf-8"
    with suppress(OSError):  # A closed pipe must not cost the report.
        click.secho(
            printable(text).encode(code, "backslashreplace").decode(code),
            fg=colour,
            bold=bold or None,
        )


class Terminal:
    def __init__(self, cases: Sequence[Case]) -> None:
        self._places = {case.id: f"{n}/{len(cases)}" for n, case in enumerate(cases, 1)}

    def show(self, news: News) -> None:
        match news:
            case Notice(text=text):
                say(f"  ! {text}", "yellow")
            case Instruction():
                say(f"  > {news.text}")
                if news.action != "wait":
                    fields = {35: news.msg_type, **news.header, **news.tags}
                    fields |= {
                        tag: f"<{words.partition(':')[0]}>"
                        for tag, words in news.own.items()
                        if tag != 60
                    }
                    say(
                        "    " + " ".join(f"{tag}={value}" for tag, value in fields.items()), "cyan"
                    )
            case Entry(case=case, result=None):
                say(f"\n[{self._places[case.id]}] {case.group}/{case.id}: {case.name}", bold=True)
                if case.description:
                    say(f"  {case.description}")
            case Entry(result=result) if result is not None:
                colour = _COLOURS.get(result.outcome, "red")
                say(f"  {result.outcome.upper()} {result.message}".rstrip(), colour, bold=True)
                for difference in result.differences:
                    say(f"    {difference}", colour)


def listen_for_keys(progress: Progress) -> None:
    loop, keyboard = asyncio.get_running_loop(), sys.stdin.fileno()

    def read() -> None:
        typed = os.read(keyboard, 1024).decode(errors="replace").lower()
        if not typed:
            loop.remove_reader(keyboard)
        elif wish := _KEYS.get(typed.strip()[:1]):
            progress.ask(wish)
        else:
            say(f"  ! {KEYS_HELP}", "yellow")

    loop.add_reader(keyboard, read)
    os.set_blocking(keyboard, True)  # The loop turned that off, and the output shares the setting.


def show_summary(progress: Progress) -> None:
    results = [entry.result for entry in progress.entries if entry.result is not None]
    failed = [each for each in results if each.outcome in (Outcome.FAILED, Outcome.ERROR)]
    skipped = [each for each in results if each.outcome is Outcome.SKIPPED]
    say("")
    for each in failed:
        say(f"{each.outcome.upper()} {each.group}/{each.id}: {each.message}", "red")
    for why in dict.fromkeys(each.message for each in skipped):
        say(f"SKIPPED {sum(each.message == why for each in skipped)}: {why}", "yellow")
    passed = len(results) - len(failed) - len(skipped)
    tally = f"{passed} passed, {len(failed)} failed, {len(skipped)} skipped"
    colour = "green" if progress.verdict == "passed" else "red"
    say(f"{progress.verdict.capitalize()}: {tally}", colour, bold=True)


def show_list(cases: Sequence[Case]) -> None:
    width, group = max(len(case.id) for case in cases), None
    for case in cases:
        if case.group != group:
            group = case.group
            say(group, bold=True)
        only = "" if set(case.dialects) == set(DIALECTS) else f" ({case.dialects[0]} only)"
        say(f"  {case.id:<{width}}  {case.name}{only}")
    say(f"{len(cases)} case{'s' * (len(cases) != 1)}")
