"""README.md here names a test for each statement of the filings. Those names must stay true."""

import ast
import re

from tests.rules.scenario_files import SCENARIOS
from tests.support.paths import TESTS

PAGE = (TESTS / "rules/README.md").read_text(encoding="utf-8")


def rows():
    """The behaviour and the named tests of each row in the filings' tables."""
    cells = [line.split("|") for line in PAGE.splitlines() if line.startswith("| ")]
    return [(row[2], re.findall("`(.+?)`", row[3])) for row in cells if row[3] != " Test "]


def is_existing_test(name):
    file, _, function = name.partition("::")
    if not function:
        return name in SCENARIOS
    path = TESTS / file
    return path.is_file() and any(
        isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and node.name == function
        for node in ast.parse(path.read_bytes()).body
    )


def test_every_named_test_exists():
    names = [name for _, named in rows() for name in named]
    assert names
    assert [name for name in names if not is_existing_test(name)] == []


def test_only_a_departure_from_the_filing_may_have_no_test():
    assert [text for text, named in rows() if not named and "**Differs:**" not in text] == []
