"""Rules of the layout that import-linter cannot check: for the tests, and for class names."""

import ast
from collections import Counter

from tests.support.paths import ROOT, TESTS

UNMIRRORED = ("rules", "e2e", "support", "package", "engine/reference")
"""These folders have no source folder, and nor has stored data. `package` tests bumpex/*.py."""
SOURCE_FOLDERS = ("config", "engine", "feeds", "gateway", "server")


def class_names(paths):
    nodes = (node for path in paths for node in ast.parse(path.read_bytes()).body)
    return [node.name for node in nodes if isinstance(node, ast.ClassDef)]


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = f"tests.{node.module}" if node.level else node.module
            yield from (f"{module}.{alias.name}" for alias in node.names)


def is_test_code(name):
    top, *parts = name.split(".")
    return top == "tests" and any(part.startswith("test_") or part == "conftest" for part in parts)


def test_nothing_imports_a_test_module_or_a_conftest():
    imports = [(path, name) for path in TESTS.rglob("*.py") for name in imported_names(path)]
    assert imports
    assert [(path, name) for path, name in imports if is_test_code(name)] == []


def test_every_folder_has_a_source_folder_of_the_same_path():
    # A folder with no modules may be one that a checkout left behind for its __pycache__.
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("*.py")}
    mirrored = [
        folder
        for folder in sorted(folders)
        if "stored" not in folder.parts and not any(map(folder.is_relative_to, UNMIRRORED))
    ]
    assert mirrored
    assert [folder for folder in mirrored if not (ROOT / folder).is_dir()] == []


def test_a_class_name_is_defined_once_in_the_source():
    client = ROOT / "bumpex"
    paths = [path for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.py")]
    # The client may not import the server, so it has its own types for the API's answers and for
    # a FIX message. Their names are released, and mean the same thing on both sides.
    paths += set(client.glob("*.py")) - {client / "answers.py"}
    counts = Counter(class_names(paths))
    assert {name for name, count in counts.items() if count > 1} == {"FixMessage"}
