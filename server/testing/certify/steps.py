"""The steps of a case. Those of a scenario keep their names, and the client's come on top."""

from typing import Annotated, Literal

from pydantic import Field

from bumpex.config.fields import Strict, Whole, Word
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.order_fields import NewOrder, ReplaceOrder
from bumpex.server.control.values import Text
from bumpex.server.testing.scenarios.steps import At, Wait

MAX_BURST = 2_000

Quantity = Literal["position", "open", "unfilled"]
Party = Annotated[Literal["client", "contra"], Word]


class Order(NewOrder):
    by: Party = "client"
    note: str = ""
    work_out: Annotated[Quantity, Word] | None = None
    """The client is not told `qty`. That is how its own records are put to the test."""


class Burst(NewOrder):
    by: Literal["client"] = "client"
    note: str = ""
    count: Whole = Field(ge=2, le=MAX_BURST)


class Replace(ReplaceOrder):
    by: Literal["client"] = "client"
    new_id: None = None
    note: str = ""


class AboutOrder(Strict):
    id: Text


class Cancel(AboutOrder):
    note: str = ""


class Status(AboutOrder):
    note: str = ""


class Bust(AboutOrder):
    """Of the order's latest fill."""


class CancelUnasked(AboutOrder):
    pass


class Logon(Strict):
    reset: bool = False
    cancel_on_disconnect: Annotated[Literal["day", "all"], Word] | None = None


class Logout(Strict):
    pass


class Heartbeat(Strict):
    pass


class NoticeSilence(Strict):
    pass


class AnswerTestRequest(Strict):
    pass


class AnswerLogout(Strict):
    pass


class AnswerResendRequest(Strict):
    pass


class Recover(Strict):
    pass


class FailOver(Strict):
    pass


CLIENT_STEPS: dict[str, type[Strict]] = {
    "order": Order,
    "burst": Burst,
    "replace": Replace,
    "cancel": Cancel,
    "status": Status,
    "logon": Logon,
    "logout": Logout,
    "heartbeat": Heartbeat,
    "notice_silence": NoticeSilence,
    "answer_test_request": AnswerTestRequest,
    "answer_logout": AnswerLogout,
    "answer_resend_request": AnswerResendRequest,
    "recover": Recover,
}
STEPS: dict[str, type[Strict]] = {
    **{name: action.operation for name, action in ACTIONS.items()},
    **CLIENT_STEPS,
    "bust": Bust,
    "cancel_order": CancelUnasked,
    "fail_over": FailOver,
    "at": At,
    "wait": Wait,
}
