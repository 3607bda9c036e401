"""The steps that belong to a session layer, for FIX and for the binary gateway."""

from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

from bumpex.server.testing.certify import gap_steps, heartbeat_steps, logon_steps, steps
from bumpex.server.testing.certify.attempt import CaseAttempt, CertificationContext
from bumpex.server.testing.certify.binary import stream_steps
from bumpex.server.testing.certify.binary.attempt import BinaryCaseAttempt

type _StepRunner = Callable[[Any, Any], Awaitable[None]]


class SessionSteps(NamedTuple):
    attempt_type: type[CaseAttempt]
    ensure_logged_on: Callable[[Any, steps.CertLogon], Awaitable[bool]]
    open_session: _StepRunner
    """Runs a `logon` that is a case's first step."""
    by_type: dict[type, _StepRunner]


_FIX = SessionSteps(
    CaseAttempt,
    logon_steps.ensure_logged_on,
    logon_steps.open_session,
    {
        steps.CertLogon: logon_steps.log_on,
        steps.CertLogout: logon_steps.log_out,
        steps.CertAnswerLogout: logon_steps.answer_logout,
        steps.CertHeartbeat: heartbeat_steps.await_heartbeat,
        steps.CertNoticeSilence: heartbeat_steps.notice_silence,
        steps.CertAnswerTestRequest: heartbeat_steps.answer_test_request,
        steps.CertRecover: gap_steps.recover,
        steps.CertAnswerResendRequest: gap_steps.answer_resend_request,
    },
)
_BINARY = SessionSteps(
    BinaryCaseAttempt,
    stream_steps.ensure_logged_on,
    stream_steps.log_in,
    {
        steps.CertLogon: stream_steps.log_in,
        steps.CertLogout: stream_steps.log_out,
        steps.CertHeartbeat: stream_steps.await_heartbeats,
        steps.CertNoticeSilence: stream_steps.notice_silence,
        steps.CertRecover: stream_steps.recover,
        steps.CertReadAgain: stream_steps.read_again,
        steps.CertConfigure: stream_steps.request_configuration,
    },
)


def session_steps(context: CertificationContext) -> SessionSteps:
    return _BINARY if context.venue.client.dialect == "binary" else _FIX
