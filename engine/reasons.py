"""Why an order or a request was refused or cancelled, under Pillar's codes and labels."""

from typing import NamedTuple

from bumpex.engine.fast_enum import FastEnum


class Reason(FastEnum):
    INVALID_TARGET_SUB_ID = 5, "Invalid TargetSubId"
    INVALID_ON_BEHALF_OF = 6, "Invalid OnBehalfOfCompID"
    INVALID_DESK = 7, "Invalid OnBehalfOfSubID"
    INVALID_ACCOUNT = 10, "Invalid Account"
    INVALID_CLORDID = 11, "Invalid ClOrdID"
    INVALID_EXEC_INST = 12, "Invalid ExecInst"
    INVALID_QTY = 14, "Invalid OrderQty"
    INVALID_ORDER_TYPE = 15, "Invalid OrdType"
    INVALID_PRICE = 16, "Invalid Price"
    INVALID_CAPACITY = 17, "Invalid Order Capacity"
    INVALID_SIDE = 19, "Invalid Side"
    INVALID_SYMBOL = 20, "Invalid Symbol"
    INVALID_TEXT = 21, "Invalid Text"
    INVALID_TIME_IN_FORCE = 22, "Invalid TimeInForce"
    INVALID_SYMBOL_SUFFIX = 25, "Invalid SymbolSfx"
    INVALID_MIN_QTY = 29, "Invalid MinQty"
    INVALID_MAX_FLOOR = 30, "Invalid MaxFloor"
    INVALID_LOCATE = 31, "Invalid LocateReqd"
    INVALID_SESSION = 42, "Invalid TradingSessionID"
    INVALID_SESSION_COUNT = 43, "Invalid NoTradingSessions"
    INVALID_SELF_TRADE = 54, "Invalid NoSelfTrade"
    INVALID_SPECIAL_ORDER_TYPE = 56, "Invalid SpecialOrdType"
    INVALID_ROUTING = 57, "Invalid RoutingInst"
    INVALID_OFFSET = 58, "Invalid OffsetPrice"
    INVALID_EXTENDED_EXEC_INST = 59, "Invalid ExtendedExecInst"
    INVALID_INTEREST_TYPE = 65, "Invalid InterestType"
    INVALID_ATTRIBUTION = 74, "Invalid Attributed Quote"
    INVALID_PROACTIVE = 75, "Invalid Proactive If Locked"
    UNAVAILABLE = 76, "System not available"
    SYSTEM_FULL = 77, "System full"
    THROTTLED = 78, "Throttle Reject"
    HALTED = 79, "Symbol Halted"
    NO_PERMISSION = 80, "No symbol permission"
    PRICE_TOO_FAR = 81, "Price Too Far Outside"
    CIRCUIT_BREAKER = 82, "MWCB Halt"
    MARKET_CLOSED = 83, "Market Closed"
    PRICE_BANDS = 85, "LULD Cancel Instruction"
    SHORT_SALE_TEST = 86, "No Price Slide Inst During SSR"
    UNSUPPORTED = 98, "Unsupported Order Type"
    REQUESTED = 99, "UROUT"
    NO_QUOTE_FOR_PEG = 101, "No NBBO/PBBO for Peg"
    NO_MARKET = 102, "No Market for Market Order"
    MARKETABLE = 103, "Marketable Price"
    DONE_FOR_DAY = 104, "Done for Day"
    CREDIT_LIMIT = 105, "Credit Limit Violation"
    IOC = 106, "Cancel Remaining IOC"
    TOO_LATE = 107, "Too Late to Cancel"
    CANCEL_PENDING = 109, "Cancel Pending"
    ALREADY_OPEN = 110, "Symbol already opened"
    BULK_CANCEL = 111, "Firm Bulk Cancel"
    REPLACE_PENDING = 114, "Cancel/Replace Pending"
    FLIPS_IMBALANCE = 116, "Cannot Flip Imbalance"
    INCREASES_IMBALANCE = 117, "Cannot Increase Imbalance"
    BY_EXCHANGE = 126, "Cancelled by Exchange"
    SELF_TRADE = 133, "STP Cancel"
    INVALID_BULK_CANCEL = 136, "Invalid Bulk Cancel"
    BULK_CANCEL_PENDING = 137, "Pending Bulk Cancel"
    NOT_OPEN = 138, "Symbol Not Open"
    IPO_HALT = 140, "Symbol IPO Halt"
    FREEZE = 141, "Invld Inst During Imbalance Freeze"
    CUT_OFF = 142, "Invld Inst After Cutoff Time"
    BY_PRIMARY = 143, "Cancelled by Primary Market"
    AUCTION_RUNNING = 153, "IOC Received while Auction Running"
    TICK_PILOT = 158, "Invalid For Tick Pilot"
    INVALID_MMID = 159, "Invalid MMID"
    INVALID_MPID = 160, "Invalid MPID"
    INVALID_CANCEL_INSTEAD = 161, "Invalid CancelInsteadOfReprice"
    INVALID_RETAIL = 162, "Invalid RetailIndicator"
    MPID_BLOCKED = 164, "MPID Blocked"
    INVALID_USER_DATA = 167, "Invalid UserData"
    RISK_MITIGATION = 168, "Pillar Risk Mitigation"
    LOCKS_AWAY_QUOTE = 200, "Locking/Crossing Away Quote"
    CROSS_BLOCKED = 222, "Cross Blocked by BBO/PBBO"

    def __init__(self, code: int, label: str) -> None:
        self.code = code
        self.label = label


REASONS_BY_CODE = {reason.code: reason for reason in Reason}


class Cause(NamedTuple):
    """A reason code, with the details in words."""

    reason: Reason
    detail: str

    def __str__(self) -> str:
        return f"R{self.reason.code:03d}: {self.reason.label}: {self.detail}"


class SuccessorCause(Cause):
    """The venue's later rules would take the order, and the detail names their profile."""


class SelfMatchCause(Cause):
    """Self-trade prevention acted on the order. `contra_ref` is the order that it met."""

    contra_ref = 0
    was_resting = False


class SelfTradeCause(SelfMatchCause):
    """Self-trade prevention acted on both orders. `price` and `qty` are the prevented trade's."""

    price: int
    qty: int

    @classmethod
    def from_cause(cls, cause: Cause, price: int, qty: int) -> SelfTradeCause:
        self_trade = cls(*cause)
        self_trade.price, self_trade.qty = price, qty
        return self_trade
