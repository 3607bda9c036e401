"""The messages of the Pillar Stream Protocol, and of the Binary Protocol 5.17 for equities."""

from typing import Final

from bumpex.gateway.binary.layout import Layout

# The stream protocol. These travel bare.
LOGIN: Final = Layout(
    0x0201, "Login", "Username:char:16 Password:char:32 MIC:char:4 Version:char:20"
)
LOGIN_RESPONSE: Final = Layout(0x0202, "LoginResponse", "Username:char:16 Status:u8")
STREAM_AVAIL: Final = Layout(0x0203, "StreamAvail", "StreamID:sid NextSeq:u64 Access:u8")
HEARTBEAT: Final = Layout(0x0204, "Heartbeat", "")
OPEN: Final = Layout(0x0205, "Open", "StreamID:sid StartSeq:u64 EndSeq:u64 Access:u8 Mode:u8")
OPEN_RESPONSE: Final = Layout(0x0206, "OpenResponse", "StreamID:sid Status:u8 Access:u8")
CLOSE: Final = Layout(0x0207, "Close", "StreamID:sid")
CLOSE_RESPONSE: Final = Layout(0x0208, "CloseResponse", "StreamID:sid Status:u8")
SEQ_MSG: Final = Layout(0x0905, "SeqMsg", "StreamID:sid Seq:u64 fill:4 Timestamp:ts")

# Reference data, on GT and REF.
_SYMBOL = "TransactTime:ts SymbolID:u32 NYSESymbol:char:24 ListedMIC:char:4 RoundLotSize:u8 {} \
    MPVClassID:u16 TestSymbolIndicator:u8"
SYMBOL: Final = Layout(0x0232, "SymbolReferenceData", _SYMBOL.format("ADVRiskRangeID:u8 fill:7"))
SYMBOL_2017: Final = Layout(0x0232, "SymbolReferenceData", _SYMBOL.format("MaxOrderPrice:px"))
MPV_CLASS: Final = Layout(
    0x0230,
    "MPVClassReferenceData",
    "TransactTime:ts MPVClassName:char:20 MPVClassID:u16 RPIMPV:px LULDMPV:px",
)
MPV_LEVELS: Final = Layout(0x0231, "MPVLevelReferenceData", "TransactTime:ts")
MPV_LEVEL: Final = Layout(
    0, "MPVLevel", "MPVLevelName:char:24 Price:px QuotingMPV:px TradingMPV:px MPVClassID:u16"
)
"""These fields repeat to the end of MPV_LEVELS, without a header."""
MPID: Final = Layout(
    0x0272,
    "MPIDConfiguration",
    "TransactTime:ts MPIDStatus:u8 MPID:zchar:4 Username:char:16 fill:50",
)
MMID: Final = Layout(
    0x0273,
    "MMIDConfiguration",
    "TransactTime:ts MarketMaker:char:10 MMID:u32 Username:char:16 fill:100",
)
CONFIGURATION_ACK: Final = Layout(
    0x0221,
    "SessionConfigurationAck",
    """TransactTime:ts UserSessionType:u8 UserSessionStatus:u8 Username:char:16 MIC:char:4
    CancelOnDisconnect:u8 ThrottlePreference:u8 ThrottleWindow:u16 ThrottleThreshold:u16
    SymbolEligibility:u8 MaxOrderQuantity:u32 SelfTradePrevention:u8
    OrderPriorityUpdateAckSubscription:u8 AckStatus:u8 fill:50""",
)

# Requests, on TG.
_SYMBOL_AND_MPID = "SymbolID:u32 MPID:zchar:4"
_ORDER = f"""{_SYMBOL_AND_MPID} MMID:u32 MPSubID:zchar:1 ClOrdID:u64 OrigClOrdID:u64
    BitfieldOrderInstructions:bits Price:px OrderQty:u32 MinQty:u32"""
CONFIGURATION_REQUEST: Final = Layout(
    0x0220,
    "SessionConfigurationRequest",
    """Username:char:16 CancelOnDisconnect:u8 ThrottlePreference:u8 SelfTradePrevention:u8
    OrderPriorityUpdateAckSubscription:u8 fill:50""",
)
ORDER: Final = Layout(0x0240, "NewOrder", f"{_ORDER} UserData:zchar:8")
ORDER_ADD_ON: Final = Layout(
    0x0241,
    "OrderAddOn",
    """DeliverToCompID:zchar:5 MaxFloor:u32 LocateBroker:zchar:4 fill:8 OffsetPrice:px
    EffectiveTime:ts""",
)
ROUTING_ADD_ON: Final = Layout(0x0261, "RoutingStrategyAddOn", "RoutingStrategy:u8 fill:27")
TEXAS_ADD_ON: Final = Layout(0x0246, "NYSETexasAddOn", "fill:1")
MODIFY: Final = Layout(
    0x0270,
    "Modify",
    f"{_SYMBOL_AND_MPID} ClOrdID:u64 OrigClOrdID:u64 OrderQty:u32 Side:u8 LocateReqd:u8",
)
CANCEL: Final = Layout(0x0280, "Cancel", f"{_SYMBOL_AND_MPID} ClOrdID:u64 OrigClOrdID:u64")
BULK_CANCEL: Final = Layout(
    0x0281,
    "BulkCancel",
    f"{_SYMBOL_AND_MPID} MMID:u32 ClOrdID:u64 DeliverToCompID:zchar:5 BulkCancelType:u8 Side:u8",
)
FILLER: Final = Layout(0x0282, "SequencedFiller", "")

# Responses, on GT.
_REPORT = f"TransactTime:ts {_SYMBOL_AND_MPID} OrderID:u64"
ORDER_ACK: Final = Layout(
    0x0260,
    "OrderAck",
    f"""TransactTime:ts {_ORDER} OrderID:u64 LeavesQty:u32 WorkingPrice:px WorkingAwayFromDisplay:u8
    PreLiquidityIndicator:zchar:4 ReasonCode:u16 AckType:u8 BitfieldFlowIndicator:u8
    UserData:zchar:8""",
)
CANCEL_ACK: Final = Layout(
    0x0271,
    "ModifyOrCancelAck",
    f"""{_REPORT} RefClOrdID:u64 OrigClOrdID:u64 Price:px OrderQty:u32 LeavesQty:u32 Side:u8
    LocateReqd:u8 ReasonCode:u16 AckType:u8 BitfieldFlowIndicator:u8 UserData:zchar:8""",
)
PRIORITY_UPDATE: Final = Layout(
    0x0262,
    "OrderPriorityUpdateAck",
    f"""{_REPORT} ClOrdID:u64 WorkingPrice:px OrderQty:u32 WorkingAwayFromDisplay:u8
    PreLiquidityIndicator:zchar:4 AckType:u8 UserData:zchar:8""",
)
EXECUTION: Final = Layout(
    0x0290,
    "ExecutionReport",
    f"""{_REPORT} ClOrdID:u64 DealID:u64 LastPx:px LeavesQty:u32 CumQty:u32 LastQty:u32
    LiquidityIndicator:zchar:4 fill:4 LocateReqd:u8 ParticipantType:u8 ReasonCode:u16
    UserData:zchar:8""",
)
BUST: Final = Layout(
    0x0292,
    "TradeBust",
    f"""{_REPORT} ClOrdID:u64 RefStreamID:sid RefSeq:u64 DealID:u64 LastPx:px LastQty:u32
    ReasonCode:u16 UserData:zchar:8""",
)
REJECT: Final = Layout(
    0x0263,
    "ApplicationLayerReject",
    f"""TransactTime:ts {_SYMBOL_AND_MPID} ClOrdID:u64 ReasonCode:u16 RejectType:u8
    UserData:zchar:8 fill:4""",
)


def _by_type(*layouts: Layout) -> dict[int, Layout]:
    return {each.msg_type: each for each in layouts}


FROM_FIRM: Final = _by_type(LOGIN, HEARTBEAT, OPEN, CLOSE, SEQ_MSG)
REQUESTS: Final = _by_type(CONFIGURATION_REQUEST, ORDER, MODIFY, CANCEL, BULK_CANCEL, FILLER)
ADD_ONS: Final = _by_type(ORDER_ADD_ON, ROUTING_ADD_ON, TEXAS_ADD_ON)
LAYOUTS: Final = (
    FROM_FIRM
    | REQUESTS
    | ADD_ONS
    | _by_type(LOGIN_RESPONSE, STREAM_AVAIL, OPEN_RESPONSE, CLOSE_RESPONSE)
    | _by_type(SYMBOL, MPV_CLASS, MPV_LEVELS, MPID, MMID, CONFIGURATION_ACK)
    | _by_type(ORDER_ACK, CANCEL_ACK, PRIORITY_UPDATE, EXECUTION, BUST, REJECT)
)
