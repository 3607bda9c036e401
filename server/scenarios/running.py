"""Carries out a scenario's steps, one after another."""

from collections.abc import Callable
from typing import NamedTuple

from bumpex.config.fields import NS_PER_S, Strict
from bumpex.config.text import BadFile
from bumpex.server.control.operation import Operation, Refusal
from bumpex.server.control.operations import BustTrade, SetClock
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.scenarios.checking import Checker, Unmet
from bumpex.server.scenarios.expectations import ExpectFeed, ExpectMarket, ExpectReport
from bumpex.server.scenarios.observed import words
from bumpex.server.scenarios.orders import (
    AskStatus,
    CancelOrder,
    ClashingTags,
    NewOrder,
    ReplaceOrder,
)
from bumpex.server.scenarios.script import At, Bust, Scenario, Wait
from bumpex.server.scenarios.stage import BadStep, Narrator, Recorder, Stage

LONGEST_PLAIN_WAIT_NS = 600 * NS_PER_S
EXPECTATIONS = (ExpectReport, ExpectFeed, ExpectMarket)


class Failure(NamedTuple):
    where: str
    expected: str
    actual: list[str]

    def __str__(self) -> str:
        actual = "\n            ".join(self.actual)
        return f"{self.where}:\n  expected: {self.expected}\n  actual:   {actual}"


def run_scenario(
    scenario: Scenario,
    narrate: Narrator | None = None,
    record: Recorder | None = None,
    finished: Callable[[Exchange], None] | None = None,
) -> Failure | None:
    """Stops at the first expectation that fails. Raises BadFile for a step that makes no sense."""
    stage = Stage(scenario, record)
    stage.narrate = narrate or stage.narrate
    checker = Checker(stage, scenario.strict)
    try:
        for step in scenario.steps:
            ((name, written),) = step.written.items()
            expected = words(written) if isinstance(written, dict) else str(written)
            if not isinstance(step.action, (*EXPECTATIONS, Wait, At)):
                stage.narrate(stage.clock.time_ns, name, expected)
            _take(stage, checker, step.action)
        expected = "no more reports, since the scenario is strict"
        checker.finish()
        if finished is not None:
            finished(stage.exchange)
    except Unmet as unmet:
        return Failure(step.where, expected, unmet.actual)
    except (BadStep, ClashingTags, Refusal) as error:
        raise BadFile(f"{step.where}: {error}") from None
    finally:
        stage.exchange.close()
    return None


def _take(stage: Stage, checker: Checker, action: Strict) -> None:
    driver, now_ns = stage.driver, stage.clock.time_ns
    match action:
        case ExpectReport():
            checker.report(action)
        case ExpectFeed():
            checker.feed(action)
        case ExpectMarket():
            checker.market(action)
        case Wait():
            let_pass = driver.run_until if action.wait <= LONGEST_PLAIN_WAIT_NS else driver.skip_to
            let_pass(now_ns + action.wait)
        case At():
            wish = SetClock.model_construct(time=action.time, date=action.date)
            driver.skip_to(wish.begin(stage.exchange) or now_ns)
        case _:
            checker.sent_ns = now_ns
            _send(stage, action, now_ns)


def _send(stage: Stage, action: Strict, now_ns: int) -> None:
    match action:
        case NewOrder():
            party = stage.party(action.by, None)
            stage.transmit(party, party.order(action, now_ns))
        case ReplaceOrder():
            party = stage.party(action.by, action.id)
            stage.transmit(party, party.replace(action, now_ns))
        case CancelOrder():
            party = stage.party(action.by, action.id)
            stage.transmit(party, party.cancel(action, now_ns))
        case AskStatus():
            party = stage.party(action.by, action.id)
            stage.transmit(party, party.status(action, now_ns))
        case Bust(id=str(name)):
            exec_id = stage.party(action.by, name).orders[name].last_fill
            if exec_id is None:
                raise BadStep(f"{name} has had no fill yet; expect one first")
            BustTrade(exec_id=int(exec_id)).perform(stage.exchange)
        case Operation():
            action.perform(stage.exchange)
