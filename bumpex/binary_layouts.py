"""The client's tables of Pillar's binary messages, with the specification's field names.

Each lists its fields in wire order, after Type and Length. `uN` is an unsigned integer, `px` a
price with 8 implied decimals, `cN` text that spaces fill out, `zN` text that NULs fill out, and
`xN` reserved bytes. `bits` is the order instructions.
"""

INSTRUCTION_BITS = {
    "SubIDIndicator": (12, 1),
    "SpecialOrdType": (13, 4),
    "LocateReqd": (17, 1),
    "RetailIndicator": (18, 1),
    "AttributedQuote": (19, 3),
    "OrderCapacity": (22, 3),
    "InterestType": (25, 3),
    "TradingSessionID": (28, 3),
    "TimeInForce": (31, 3),
    "ProactiveIfLocked": (34, 3),
    "SelfTradeType": (37, 3),
    "CancelInsteadOfReprice": (40, 4),
    "RoutingInst": (44, 4),
    "ExtendedExecInst": (48, 4),
    "ExecInst": (52, 4),
    "OrdType": (56, 4),
    "Side": (60, 4),
}
"""Each instruction's lowest bit and width."""

_ORDER = (
    "SymbolID:u32 MPID:z4 MMID:u32 MPSubID:z1 ClOrdID:u64 OrigClOrdID:u64 :bits Price:px"
    " OrderQty:u32 MinQty:u32"
)
_REQUEST = "SymbolID:u32 MPID:z4 ClOrdID:u64 OrigClOrdID:u64"
_REPORT = "TransactTime:u64 SymbolID:u32 MPID:z4 OrderID:u64"

STREAM_MESSAGES = {
    "Login": (0x0201, "Username:c16 Password:c32 MIC:c4 Version:c20"),
    "LoginResponse": (0x0202, "Username:c16 Status:u8"),
    "StreamAvail": (0x0203, "StreamID:u64 NextSeq:u64 Access:u8"),
    "Heartbeat": (0x0204, ""),
    "Open": (0x0205, "StreamID:u64 StartSeq:u64 EndSeq:u64 Access:u8 Mode:u8"),
    "OpenResponse": (0x0206, "StreamID:u64 Status:u8 Access:u8"),
    "Close": (0x0207, "StreamID:u64"),
    "CloseResponse": (0x0208, "StreamID:u64 Status:u8"),
    "SeqMsg": (0x0905, "StreamID:u64 Seq:u64 :x4 Timestamp:u64"),
}
REQUESTS = {
    "NewOrder": (0x0240, f"{_ORDER} UserData:z8"),
    "Cancel": (0x0280, _REQUEST),
    "Modify": (0x0270, f"{_REQUEST} OrderQty:u32 Side:u8 LocateReqd:u8"),
    "BulkCancel": (
        0x0281,
        "SymbolID:u32 MPID:z4 MMID:u32 ClOrdID:u64 DeliverToCompID:z5 BulkCancelType:u8 Side:u8",
    ),
    "SequencedFiller": (0x0282, ""),
    "SessionConfigurationRequest": (
        0x0220,
        "Username:c16 CancelOnDisconnect:u8 ThrottlePreference:u8 SelfTradePrevention:u8"
        " OrderPriorityUpdateAckSubscription:u8 BOLDDesignation:u8 :x49",
    ),
}
REPORTS = {
    "OrderAck": (
        0x0260,
        f"TransactTime:u64 {_ORDER} OrderID:u64 LeavesQty:u32 WorkingPrice:px"
        " WorkingAwayFromDisplay:u8 PreLiquidityIndicator:z4 ReasonCode:u16 AckType:u8"
        " FlowIndicator:u8 UserData:z8",
    ),
    "CancelAck": (
        0x0271,
        f"{_REPORT} RefClOrdID:u64 OrigClOrdID:u64 Price:px OrderQty:u32 LeavesQty:u32 Side:u8"
        " LocateReqd:u8 ReasonCode:u16 AckType:u8 FlowIndicator:u8 UserData:z8",
    ),
    "PriorityUpdateAck": (
        0x0262,
        f"{_REPORT} ClOrdID:u64 WorkingPrice:px OrderQty:u32 WorkingAwayFromDisplay:u8"
        " PreLiquidityIndicator:z4 AckType:u8 UserData:z8",
    ),
    "ExecutionReport": (
        0x0290,
        f"{_REPORT} ClOrdID:u64 DealID:u64 LastPx:px LeavesQty:u32 CumQty:u32 LastQty:u32"
        " LiquidityIndicator:z4 DisplayedLiquidityIndicator:z4 LocateReqd:u8 ParticipantType:u8"
        " ReasonCode:u16 UserData:z8",
    ),
    "TradeBust": (
        0x0292,
        f"{_REPORT} ClOrdID:u64 RefStreamID:u64 RefSeq:u64 DealID:u64 LastPx:px LastQty:u32"
        " ReasonCode:u16 UserData:z8",
    ),
    "Reject": (
        0x0263,
        "TransactTime:u64 SymbolID:u32 MPID:z4 ClOrdID:u64 ReasonCode:u16 RejectType:u8"
        " UserData:z8 :x4",
    ),
}
REFERENCE_DATA = {
    # The 8 bytes after RoundLotSize are left unread, because the editions differ on what they hold.
    "SymbolReferenceData": (
        0x0232,
        "TransactTime:u64 SymbolID:u32 NYSESymbol:c24 ListedMIC:c4 RoundLotSize:u8 :x8"
        " MPVClassID:u16 TestSymbolIndicator:u8",
    ),
    "MPVClassReferenceData": (
        0x0230,
        "TransactTime:u64 MPVClassName:c20 MPVClassID:u16 RPIMPV:px LULDMPV:px",
    ),
    "MPVLevelReferenceData": (0x0231, "TransactTime:u64"),
    "MPIDConfiguration": (0x0272, "TransactTime:u64 MPIDStatus:u8 MPID:z4 Username:c16 :x50"),
    "MMIDConfiguration": (0x0273, "TransactTime:u64 MarketMaker:c10 MMID:u32 Username:c16 :x100"),
    "SessionConfigurationAck": (
        0x0221,
        "TransactTime:u64 UserSessionType:u8 UserSessionStatus:u8 Username:c16 MIC:c4"
        " CancelOnDisconnect:u8 ThrottlePreference:u8 ThrottleWindow:u16 ThrottleThreshold:u16"
        " SymbolEligibility:u8 MaxOrderQuantity:u32 SelfTradePrevention:u8"
        " OrderPriorityUpdateAckSubscription:u8 AckStatus:u8 BOLDDesignation:u8 :x49",
    ),
}
ADD_ONS = {
    "OrderAddOn": (
        0x0241,
        "DeliverToCompID:z5 MaxFloor:u32 LocateBroker:z4 :x8 OffsetPrice:px EffectiveTime:u64",
    ),
    "RoutingStrategyAddOn": (0x0261, "RoutingStrategy:u8 :x27"),
}
MPV_LEVEL = "MPVLevelName:c24 Price:px QuotingMPV:px TradingMPV:px MPVClassID:u16"
"""One of the levels that follow an MPVLevelReferenceData, with no header of their own."""

TG, GT, REF = 15, 13, 33
STREAM_NAMES = {TG: "TG", GT: "GT", REF: "REF"}
READ, WRITE, WRITE_OR_REJECT = 1, 2, 6
"""The values of Access. The last asks for a reject, and not a wait, when throttled."""
STATUS_TEXTS = {
    0: "success",
    18: "not logged in",
    24: "bad login details",
    27: "already logged in",
    28: "heartbeat timeout",
    29: "login timed out",
    33: "invalid message",
    54: "no permission for the stream",
    81: "wrong protocol version",
    82: "message out of sequence",
    84: "invalid stream",
    85: "stream not open",
    86: "invalid timestamp",
    89: "denial of service",
    90: "write permission revoked",
}


def stream_type(stream_id: int) -> int:
    return stream_id >> 56


def describe_status(status: int) -> str:
    return f"status {status}, {STATUS_TEXTS.get(status, 'which is not a known one')}"
