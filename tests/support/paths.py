"""Folders of the checkout that tests read."""

from pathlib import Path

# The compiled build reaches the tests through a link, which `resolve` follows to the checkout.
ROOT = Path(__file__).resolve().parents[2]
DEPLOY = ROOT / "deploy"
DOCS = ROOT / "docs"
EXAMPLES = ROOT / "examples"
TESTS = ROOT / "tests"
RULES = TESTS / "rules"
