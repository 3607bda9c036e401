"""QuickFIX's own dictionaries and validator, which check the messages that the exchange sends."""

import sys
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

from bumpex.gateway.dictionary.quickfix import pillar_dictionary_xml

STOCK_DICTIONARIES = Path(sys.prefix, "share", "quickfix")
HAS_QUICKFIX = find_spec("quickfix") is not None
needs_quickfix = pytest.mark.skipif(
    not HAS_QUICKFIX, reason="quickfix-py has no wheel for this platform"
)


def stock_dictionary(version):
    return STOCK_DICTIONARIES / f"FIX{version.replace('.', '')}.xml"


@cache
def _load_dictionary(dialect):
    import quickfix

    if not dialect.startswith("pillar"):
        return quickfix.DataDictionary(str(stock_dictionary(dialect)))
    with tempfile.NamedTemporaryFile("w") as file:
        print(pillar_dictionary_xml(dialect.partition("-")[2] or "2017"), file=file, flush=True)
        return quickfix.DataDictionary(file.name)


def validate(text, dialect):
    """Raises if QuickFIX would reject the message, and does nothing where QuickFIX is absent.

    `dialect` is "4.2", "4.4", "5.0", "5.0SP1", "5.0SP2", "pillar" or "pillar-2026".
    """
    if HAS_QUICKFIX:
        import quickfix

        dictionary = _load_dictionary(dialect)
        if not dialect.startswith("5.0"):
            dictionary.validate(quickfix.Message(text, dictionary, True))
        else:
            validate_over_fixt(text, _load_dictionary("T.1.1"), dictionary)


def validate_over_fixt(text, transport, application):
    """Chooses between the two dictionaries as a QuickFIX session does."""
    import quickfix

    message = quickfix.Message(text, transport, application, True)
    quickfix.DataDictionary.validate(
        message, transport, transport if message.isAdmin() else application
    )
