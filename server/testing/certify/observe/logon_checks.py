"""Logons, Logouts and reconnections."""

import re

from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard, quoted_text
from bumpex.server.testing.certify.observe.wire_line import WireLine
from bumpex.server.testing.reports.results import tag_difference

LOGOUT_REQUEST = "Certification: please answer this Logout"
"""The exchange is known to wait for an answer only after a Logout with this Text."""


class LogonChecks:
    def __init__(self, scorecard: Scorecard) -> None:
        self.logon: WireLine | None = None
        """The client's latest Logon that was accepted."""
        self.client_logout: WireLine | None = None
        self.exchange_logout: WireLine | None = None
        self._scorecard = scorecard
        self._next_case = "logon"

    @property
    def resets_on_logon(self) -> bool:
        return self.logon is not None and self.logon.message.get(141) == "Y"

    @property
    def has_logout(self) -> bool:
        return self.client_logout is not None or self.exchange_logout is not None

    def on_accepted(self, logon: WireLine, answer: WireLine) -> None:
        case_id, self.logon = self._next_case, logon
        self.client_logout = self.exchange_logout = None
        self._scorecard.record_pass("logon", logon, answer)
        if self.resets_on_logon:
            self._scorecard.record_pass("logon-reset", logon, answer)
        if case_id == "reconnect" and logon.seq_num < logon.expected_seq_num:
            loss = "The client started its sequence numbers again, which loses any missed report"
            self._scorecard.remark(case_id, loss)
        elif case_id != "logon":
            self._scorecard.record_pass(case_id, logon, answer)

    def on_refused(self, logon: WireLine, refusal: WireLine) -> None:
        why = refusal.message.get(58) or refusal.text or "no reason given"
        is_too_low = logon.seq_num < logon.expected_seq_num and re.search("too low", why, re.I)
        if self._next_case != "logon" and is_too_low:
            reason = "The client logged on with a MsgSeqNum that it had used, and without 141=Y"
            wrong = tag_difference(34, str(logon.expected_seq_num), str(logon.seq_num))
            finding = Finding(reason, [refusal, logon], [wrong])
            self._scorecard.record_failure(self._next_case, finding)
        else:
            finding = Finding(f"The Logon was refused: {why}", [refusal, logon])
            self._scorecard.suspect("logon", finding, limit=1)

    def on_client_logout(self, line: WireLine, is_complaint: bool) -> None:
        self.client_logout = line
        if self.exchange_logout is not None:
            self._scorecard.record_pass("logout-by-exchange", self.exchange_logout, line)
        elif is_complaint:
            self._scorecard.remark("logout", f"The client logged out{quoted_text(line)}")
        elif self.logon is not None:  # A log of one direction would hide that this is an answer.
            self._scorecard.record_pass("logout", line)

    def on_exchange_logout(self, line: WireLine) -> None:
        self.exchange_logout = line
        if self.client_logout is None and line.message.get(58) != LOGOUT_REQUEST:
            self._scorecard.remark("logout", f"The exchange ended a session{quoted_text(line)}")

    def on_session_end(self, was_closed_by_client: bool) -> None:
        request = self.exchange_logout
        self._next_case = "logon-again" if self.has_logout else "reconnect"
        if self.client_logout is not None:
            return
        if request is not None and request.message.get(58) == LOGOUT_REQUEST:
            reason = "The client did not answer the exchange's Logout with its own"
            finding = Finding(reason, [request], [tag_difference(35, "5", None)], True)
            self._scorecard.suspect("logout-by-exchange", finding, limit=1)
        elif was_closed_by_client:
            self._scorecard.remark("logout", "The client closed a connection with no Logout")
