"""The numbered values of the binary gateway's fields."""

from enum import IntEnum
from typing import Final

PROTOCOL_VERSION: Final = b"1.1"
PRICE_FACTOR: Final = 100
"""A binary price has 8 decimals, and the engine's has 6."""
SELF_TRADE_TYPES: Final = {1: b"T", 2: b"N", 3: b"O", 4: b"C", 5: b"D"}
"""SelfTradeType and SelfTradePrevention, each with its value in FIX tag 7928."""


class StreamType(IntEnum):
    TG = 15
    GT = 13
    REF = 33


class StreamAccess(IntEnum):
    NONE = 0
    READ = 1
    WRITE = 2
    WRITE_REJECTING = 6
    """Writing, with the preference that a throttled order is rejected."""


class StreamStatus(IntEnum):
    OK = 0
    NOT_LOGGED_IN = 18
    BAD_LOGIN = 24
    ALREADY_LOGGED_IN = 27
    HEARTBEAT_TIMEOUT = 28
    LOGIN_TIMEOUT = 29
    INVALID_MESSAGE = 33
    NO_PERMISSION = 54
    WRONG_VERSION = 81
    OUT_OF_SEQUENCE = 82
    INVALID_STREAM = 84
    NOT_OPEN = 85
    DENIAL_OF_SERVICE = 89


class ConfigurationStatus(IntEnum):
    UNSOLICITED = 0
    ACCEPTED = 1
    REJECTED = 2


class AckType(IntEnum):
    NEW = 1
    PRIORITY_UPDATE = 2
    BULK_CANCEL = 4
    PENDING_CANCEL = 5
    PENDING_REPLACE = 6
    PENDING_MODIFY = 7
    REPLACED = 8
    MODIFIED = 9
    CANCELLED = 11
    DONE_FOR_DAY = 12
    BILLABLE_ADDING = 13
    BILLABLE_REMOVING = 14
    BILLABLE_ADDING_SUB_DOLLAR = 15
    BILLABLE_REMOVING_SUB_DOLLAR = 16
