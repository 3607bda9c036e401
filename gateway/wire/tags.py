"""The tags that the session layer reads or writes."""

from typing import Final

BEGIN_SEQ_NO: Final = 7
BEGIN_STRING: Final = 8
BODY_LENGTH: Final = 9
CHECK_SUM: Final = 10
END_SEQ_NO: Final = 16
MSG_SEQ_NUM: Final = 34
MSG_TYPE: Final = 35
NEW_SEQ_NO: Final = 36
POSS_DUP_FLAG: Final = 43
REF_SEQ_NUM: Final = 45
SENDER_COMP_ID: Final = 49
SENDING_TIME: Final = 52
TARGET_COMP_ID: Final = 56
TEXT: Final = 58
RAW_DATA_LENGTH: Final = 95
RAW_DATA: Final = 96
ENCRYPT_METHOD: Final = 98
HEART_BT_INT: Final = 108
TEST_REQ_ID: Final = 112
ORIG_SENDING_TIME: Final = 122
GAP_FILL_FLAG: Final = 123
RESET_SEQ_NUM_FLAG: Final = 141
REF_TAG_ID: Final = 371
REF_MSG_TYPE: Final = 372
SESSION_REJECT_REASON: Final = 373
BUSINESS_REJECT_REASON: Final = 380
USERNAME: Final = 553
PASSWORD: Final = 554
NEXT_EXPECTED_MSG_SEQ_NUM: Final = 789
APPL_VER_ID: Final = 1128
REF_APPL_VER_ID: Final = 1130
DEFAULT_APPL_VER_ID: Final = 1137
SESSION_STATUS: Final = 1409

UNSUPPORTED_TERM_TAGS: Final = frozenset(
    {99, 126, 152, 168, 210, 388, 389, 432, 516, 835, 836, 837, 838, 840}
)
"""Ignoring one of these would trade an order on terms that its sender did not mean."""
FIX50_TERM_TAGS: Final = frozenset(
    {*range(1082, 1091), 1094, 1096, 1097, 1098, *range(1100, 1115), 1138, 1629, 2362, 2964}
)
"""FIX 5.0's display, peg, trigger, lifetime and self-match terms, which cannot be ignored either.
"""

LENGTH_TAG_OF: Final = {
    89: 93,  # Signature
    91: 90,  # SecureData
    96: 95,  # RawData
    213: 212,  # XmlData
    349: 348,  # EncodedIssuer
    351: 350,  # EncodedSecurityDesc
    353: 352,  # EncodedListExecInst
    355: 354,  # EncodedText
    357: 356,  # EncodedSubject
    359: 358,  # EncodedHeadline
    361: 360,  # EncodedAllocText
    363: 362,  # EncodedUnderlyingIssuer
    365: 364,  # EncodedUnderlyingSecurityDesc
    446: 445,  # EncodedListStatusText
    619: 618,  # EncodedLegIssuer
    622: 621,  # EncodedLegSecurityDesc
    1185: 1184,  # SecurityXML
    1402: 1401,  # EncryptedPassword
    1404: 1403,  # EncryptedNewPassword
    1469: 1468,  # EncodedSecurityListDesc
}
"""A raw data field may hold any byte, SOH included, so the field before it gives its length."""
