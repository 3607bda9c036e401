"""QuickFIX's own dictionaries and validator, as the judge of what we send."""

import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

needs_quickfix = pytest.mark.skipif(
    find_spec("quickfix") is None, reason="quickfix-py has no wheel for this platform"
)


def stock_dictionary(version):
    return Path(sys.prefix, "share", "quickfix", f"FIX{version.replace('.', '')}.xml")


@cache
def _loaded(version):
    import quickfix

    return quickfix.DataDictionary(str(stock_dictionary(version)))


def validate(text, version):
    """Raises if QuickFIX would reject the message. Does nothing where QuickFIX is absent."""
    if find_spec("quickfix") is not None:
        import quickfix

        _loaded(version).validate(quickfix.Message(text, _loaded(version), True))
