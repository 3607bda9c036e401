"""Outside test data, which is not part of the project and may be absent."""

import os
from pathlib import Path

import pytest

from tests.support.paths import ROOT

SHARED = Path(os.environ.get("BUMPEX_TEST_DATA", ROOT.parent / "shared"))


def needs(folder):
    """A mark that skips a test where the outside folder is absent."""
    return pytest.mark.skipif(
        not (SHARED / folder).is_dir(),
        reason=f"outside test data '{folder}' is absent; BUMPEX_TEST_DATA names its parent folder",
    )
