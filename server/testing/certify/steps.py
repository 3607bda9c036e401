"""The models of a case's steps: the operator's actions, as in scenarios, and the client's steps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bumpex.config.field_types import CaseInsensitive, Integer, StrictModel
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.certification import RejectNextCancel
from bumpex.server.control.order_fields import NewOrderStep, ReplaceOrderStep, TagText
from bumpex.server.testing.scenarios.steps import AtStep, WaitStep

MAX_BURST = 2_000

DerivedFigure = Literal["position", "open", "unfilled", "copied_position", "last_fill", "average"]
DERIVED_PRICES = ("last_fill", "average")
CaseParty = Annotated[Literal["client", "contra", "desk"], CaseInsensitive]
"""The desk is another session of the client's firm, which the client sees only by drop copy."""


class CertOrder(NewOrderStep):
    by: CaseParty = "client"
    note: str = ""
    work_out: Annotated[DerivedFigure, CaseInsensitive] | None = None
    """If set, the client is not told `qty` or `price`, and must derive it from its own records."""

    @model_validator(mode="after")
    def _check_price(self) -> Self:
        if self.work_out in DERIVED_PRICES and self.price is None:
            raise ValueError(f"price: give the price that {self.work_out} must come to")
        return self


class CertBurst(NewOrderStep):
    by: Literal["client"] = "client"
    note: str = ""
    count: Integer = Field(ge=2, le=MAX_BURST)


class CertReplace(ReplaceOrderStep):
    by: Literal["client"] = "client"
    new_id: None = None
    note: str = ""


class CertModify(CertReplace):
    """A replace that a binary client must send as a Modify."""


class CertOrderReference(StrictModel):
    id: TagText


class CertCancel(CertOrderReference):
    note: str = ""


class CertBulkCancel(StrictModel):
    code: Annotated[TagText, Field(pattern=r"^([1-578]|12)$")]
    """A code of OrderID (37). Those that block an MPID would outlast the case."""
    side: Annotated[Literal["buy", "sell"], CaseInsensitive] | None = None
    note: str = ""


class CertStatusRequest(CertOrderReference):
    note: str = ""


class CertBust(CertOrderReference):
    """Busts the order's latest fill."""


class CertCorrect(CertOrderReference):
    """Corrects the order's latest fill."""

    price: TagText | None = None
    qty: Integer | None = None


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


class CertReadAgain(StrictModel):
    pass


class CertConfigure(StrictModel):
    cancel_on_disconnect: Annotated[Literal["day", "all"], CaseInsensitive]


class CertFailOver(StrictModel):
    pass


CLIENT_STEP_MODELS: dict[str, type[StrictModel]] = {
    "order": CertOrder,
    "burst": CertBurst,
    "replace": CertReplace,
    "cancel": CertCancel,
    "bulk_cancel": CertBulkCancel,
    "status": CertStatusRequest,
    "logon": CertLogon,
    "logout": CertLogout,
    "heartbeat": CertHeartbeat,
    "notice_silence": CertNoticeSilence,
    "answer_test_request": CertAnswerTestRequest,
    "answer_logout": CertAnswerLogout,
    "answer_resend_request": CertAnswerResendRequest,
    "recover": CertRecover,
    "modify": CertModify,
    "read_again": CertReadAgain,
    "request_configuration": CertConfigure,
}
STEP_MODELS: dict[str, type[StrictModel]] = {
    **{name: action.operation for name, action in ACTIONS.items()},
    **CLIENT_STEP_MODELS,
    "bust": CertBust,
    "correct": CertCorrect,
    "cancel_order": CertUnsolicitedCancel,
    "reject_next_cancel": RejectNextCancel,
    "fail_over": CertFailOver,
    "at": AtStep,
    "wait": WaitStep,
}
