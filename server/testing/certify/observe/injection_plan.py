"""The injections of a run, with the cases that each is for, in the order that they are tried."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from random import Random

from bumpex.server.testing.certify.observe import order_injections as orders
from bumpex.server.testing.certify.observe import session_injections as sessions


class InjectionStage(Enum):
    AT_ONCE = auto()
    BACKGROUND = auto()
    """These go on for as long as the run does, so no other stage waits for them."""
    AFTER_ORDERS = auto()
    """A client that fails these holds the session up, so the first orders go before them."""
    LAST = auto()
    """These end the connection, and a client may never come back."""


@dataclass(eq=False)
class PlannedInjection:
    case_ids: str
    """It is tried until these are decided. After a bar come cases that it also serves."""
    start: Callable[..., orders.Injection]
    on_request: bytes = b""
    """The MsgType that starts it, if it does not start at a tick."""
    stage: InjectionStage = InjectionStage.AT_ONCE
    tries_left: int = 4
    repeats: bool = False
    """If true, it goes on at a slow pace for a client with orders to spare."""
    due_ns: int = 0


def plan_injections(random: Random) -> list[PlannedInjection]:
    """The seed orders the injections within each group."""
    plan, improve = PlannedInjection, orders.improve_price
    background = partial(plan, stage=InjectionStage.BACKGROUND)
    after_orders = partial(plan, stage=InjectionStage.AFTER_ORDERS)
    last = partial(plan, stage=InjectionStage.LAST)
    after_a_fill = "cancel-after-partial-fill replace-after-partial-fill"
    groups = [
        [plan("test-request", sessions.send_test_request)],
        [
            plan("partial-fill-accepted | partial-fills", orders.fill_part),
            plan("bust-accepted | bust", orders.bust),
            plan("correction-accepted", orders.correct),
            plan("possdup-accepted | possdup-fill", orders.repeat_with_poss_dup),
            plan("possresend-accepted | possresend-fill", orders.repeat_with_poss_resend),
            plan("better-price-accepted", partial(improve, at_midpoint=False), b"D"),
            plan("sub-penny-fill-accepted", partial(improve, at_midpoint=True), b"D"),
            plan("reject-accepted", orders.reject_order, b"D", tries_left=8, repeats=True),
            plan("too-late-accepted", orders.fill_before_request, b"F", tries_left=8),
            plan("fill-during-replace-accepted", orders.fill_before_request, b"G"),
            plan("replace-rejected", orders.reject_replace, b"G", tries_left=8),
        ],
        [
            plan("lost-fill", partial(orders.fill_part, fault="withhold")),
            plan("garbled-fill", partial(orders.fill_part, fault="garble")),
        ],
        [
            background(after_a_fill, orders.fill_untraded_order, tries_left=100),
            plan("full-fill-accepted", orders.fill_whole, repeats=True),
            plan("unsolicited-cancel-accepted", orders.cancel_unasked, repeats=True),
        ],
        [
            after_orders("skipped-numbers", sessions.skip_numbers),
            after_orders("lost-heartbeat", sessions.lose_heartbeat),
        ],
        [last("silent-exchange", partial(sessions.go_silent, if_brief=True), tries_left=1)],
        [last("reconnect-missed-fill", sessions.fill_while_away, tries_left=2)],
        [last("reconnect", sessions.drop_line, tries_left=1)],
        [last("logout-by-exchange", sessions.log_out, tries_left=1)],
        [last("silent-exchange", sessions.go_silent, tries_left=1)],
    ]
    return [each for group in groups for each in random.sample(group, len(group))]
