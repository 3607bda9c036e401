"""The path of each scenario here and of each example, by its name in README.md here."""

from tests.support.paths import EXAMPLES, ROOT, RULES

SCENARIOS = {
    path.relative_to(base).with_suffix("").as_posix(): path
    for folder, base in ((RULES, RULES), (EXAMPLES, ROOT))
    for path in sorted(folder.rglob("*.yaml"))
}
