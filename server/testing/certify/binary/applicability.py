"""Tells which steps of a case a binary client can play."""

from collections.abc import Sequence

from bumpex.binary_codec import encode
from bumpex.binary_requests import request_fields
from bumpex.config.field_types import StrictModel
from bumpex.server.control import fix_faults, sessions
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify import steps
from bumpex.server.testing.scenarios.binary_party import unsupported_expectation
from bumpex.server.testing.scenarios.expectations import ExpectReport

BINARY_ONLY_STEPS = (steps.CertModify, steps.CertReadAgain, steps.CertConfigure)
_FIX_ONLY_STEPS = (
    *(steps.CertAnswerTestRequest, steps.CertAnswerLogout, steps.CertAnswerResendRequest),
    *(steps.CertStatusRequest, steps.CertCorrect, fix_faults.Garble, fix_faults.SkipSequence),
    *(sessions.SendTestRequest, sessions.SendResendRequest, sessions.SetSequence),
)


def why_fix_only(action: StrictModel, earlier: Sequence[StrictModel]) -> str | None:
    """Says why a binary client cannot play a step that follows the `earlier` ones, if it cannot."""
    if isinstance(action, _FIX_ONLY_STEPS) or getattr(action, "poss_resend", False):
        return "the binary protocol has no such message"
    match action:
        case steps.CertLogon() if action.reset or action.cancel_on_disconnect:
            return "a Login has no options"
        case steps.CertRecover() if not any(isinstance(e, steps.CertLogon) for e in earlier):
            return "a stream has no gaps while its connection lasts"
        case ExpectReport():
            return unsupported_expectation(action)
        case OrderTerms() if getattr(action, "by", "client") == "client":
            try:
                encode("NewOrder", request_fields("NewOrder", action.to_fix_fields() | action.tags))
            except ValueError as error:
                return str(error)
    return None
