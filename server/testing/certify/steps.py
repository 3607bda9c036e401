"""The models of a case's steps: the operator's actions, as in scenarios, and the client's steps."""

from typing import Annotated, Literal

from pydantic import Field

from bumpex.config.field_types import CaseInsensitive, Integer, StrictModel
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.order_fields import NewOrderStep, ReplaceOrderStep, TagText
from bumpex.server.testing.scenarios.steps import AtStep, WaitStep

MAX_BURST = 2_000

DerivedQuantity = Literal["position", "open", "unfilled"]
CaseParty = Annotated[Literal["client", "contra"], CaseInsensitive]


class CertOrder(NewOrderStep):
    by: CaseParty = "client"
    note: str = ""
    work_out: Annotated[DerivedQuantity, CaseInsensitive] | None = None
    """If set, the client is not told `qty`, and must derive it from its own records."""


class CertBurst(NewOrderStep):
    by: Literal["client"] = "client"
    note: str = ""
    count: Integer = Field(ge=2, le=MAX_BURST)


class CertReplace(ReplaceOrderStep):
    by: Literal["client"] = "client"
    new_id: None = None
    note: str = ""


class CertOrderReference(StrictModel):
    id: TagText


class CertCancel(CertOrderReference):
    note: str = ""


class CertStatusRequest(CertOrderReference):
    note: str = ""


class CertBust(CertOrderReference):
    """Busts the order's latest fill."""


class CertUnsolicitedCancel(CertOrderReference):
    pass


class CertLogon(StrictModel):
    reset: bool = False
    cancel_on_disconnect: Annotated[Literal["day", "all"], CaseInsensitive] | None = None


class CertLogout(StrictModel):
    pass


class CertHeartbeat(StrictModel):
    pass


class CertNoticeSilence(StrictModel):
    pass


class CertAnswerTestRequest(StrictModel):
    pass


class CertAnswerLogout(StrictModel):
    pass


class CertAnswerResendRequest(StrictModel):
    pass


class CertRecover(StrictModel):
    pass


class CertFailOver(StrictModel):
    pass


CLIENT_STEP_MODELS: dict[str, type[StrictModel]] = {
    "order": CertOrder,
    "burst": CertBurst,
    "replace": CertReplace,
    "cancel": CertCancel,
    "status": CertStatusRequest,
    "logon": CertLogon,
    "logout": CertLogout,
    "heartbeat": CertHeartbeat,
    "notice_silence": CertNoticeSilence,
    "answer_test_request": CertAnswerTestRequest,
    "answer_logout": CertAnswerLogout,
    "answer_resend_request": CertAnswerResendRequest,
    "recover": CertRecover,
}
STEP_MODELS: dict[str, type[StrictModel]] = {
    **{name: action.operation for name, action in ACTIONS.items()},
    **CLIENT_STEP_MODELS,
    "bust": CertBust,
    "cancel_order": CertUnsolicitedCancel,
    "fail_over": CertFailOver,
    "at": AtStep,
    "wait": WaitStep,
}
