"""What a member and a feed handler can tell from the commands and events alone.

It checks each report as it comes: shares are conserved, and every request is answered once.
"""

from dataclasses import dataclass

from bumpex.engine import commands, order_events
from bumpex.engine.order_terms import Terms


@dataclass
class Account:
    terms: Terms
    leaves: int
    order_id: int | None = None
    filled: int = 0
    over: bool = False
    waiting: object = None
    """The request that was answered as pending."""


class Ledger:
    def __init__(self):
        self.accounts = {}
        self.asking = None

    def begin(self, command, events):
        if isinstance(command, commands.Enter):
            self.accounts[command.ref] = Account(command.terms, command.terms.qty)
            assert isinstance(events[0], order_events.Accepted | order_events.Rejected)
            assert events[0].ref == command.ref
        elif isinstance(command, commands.Cancel | commands.Replace):
            answers = (
                order_events.Cancelled | order_events.RequestPending | order_events.RequestRejected
            )
            assert isinstance(events[0], answers | order_events.Replaced), "no answer comes first"
            assert events[0].ref == command.ref, "the first event is about another order"
            self.asking = command

    def record(self, report):
        account, request, self.asking = self.accounts.get(report.ref), self.asking, None
        if isinstance(report, order_events.RequestRejected):
            if request is None:
                assert account.waiting, "a refusal of nothing"
                account.waiting = None
            return
        assert not account.over, f"{report} follows the order's last report"
        match report:
            case order_events.Accepted() | order_events.Replenished():
                account.order_id = report.order_id
            case order_events.Rejected() | order_events.Cancelled():
                assert not (request and account.waiting), "one answer to two requests"
                account.leaves, account.waiting = 0, None
            case order_events.RequestPending():
                assert request and not account.waiting
                account.waiting = request
            case order_events.Replaced():
                if request is None:
                    request, account.waiting = account.waiting, None
                assert isinstance(request, commands.Replace) and not account.waiting
                account.terms, account.order_id = request.terms, report.order_id
                account.leaves = request.terms.qty - account.filled
                assert account.leaves > 0
            case order_events.Filled() | order_events.Decremented():
                assert 0 < report.qty <= account.leaves
                account.leaves -= report.qty
                account.filled += report.qty * isinstance(report, order_events.Filled)
        assert getattr(report, "leaves", account.leaves) == account.leaves
        account.over = not account.leaves

    def open(self):
        return {ref: account for ref, account in self.accounts.items() if not account.over}
