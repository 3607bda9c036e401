"""`bumpex init`: writes starter configs, the FIX dictionaries and the scenario schema."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import click

import bumpex
from bumpex.gateway.dictionary.loader import LATEST_EDITION_NAME
from bumpex.gateway.dictionary.quickfix import (
    dictionary_xml,
    pillar_dictionary_xml,
    transport_dictionary_xml,
)
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.server.cli.errors import BadInput

TEMPLATES = ("bumpex.toml", "quickfix.cfg", "quickfix-pillar.cfg")
EXAMPLE_SUFFIXES = (".py", ".yaml", ".cfg")


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option("--force", is_flag=True, help="Overwrite files that have been changed.")
@click.option("--examples", is_flag=True, help="Also write the examples, into FOLDER/examples.")
def init(folder: Path, force: bool, examples: bool) -> None:
    """Write a commented config, QuickFIX client configs, dictionaries and a scenario schema."""
    # The schema module is slow to import, so it is loaded only when it is needed.
    from bumpex.server.testing.scenarios.schema import schema_text

    templates = files(__package__).joinpath("templates")
    contents = {folder / name: templates.joinpath(name).read_bytes() for name in TEMPLATES}
    for version in FixVersion:
        contents[folder / f"{version.name}.xml"] = dictionary_xml(version).encode()
    contents[folder / "FIXT11.xml"] = transport_dictionary_xml().encode()
    contents[folder / "PILLAR.xml"] = pillar_dictionary_xml().encode()
    contents[folder / "PILLAR-2026.xml"] = pillar_dictionary_xml(LATEST_EDITION_NAME).encode()
    contents[folder / "scenario.schema.json"] = schema_text().encode()
    if examples:
        contents |= {folder / "examples" / name: data for name, data in _example_files()}
    try:
        changed = [p for p, data in contents.items() if p.exists() and p.read_bytes() != data]
        if changed and not force:
            names = ", ".join(map(str, changed))
            raise BadInput(f"{names} would be overwritten, so nothing was written; --force does it")
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            click.echo(f"wrote {path}")
    except OSError as error:
        raise BadInput(f"{error.filename}: {error.strerror}") from None
    click.echo(f"Start the exchange with: bumpex serve --config {folder / TEMPLATES[0]}")


def _example_files() -> Iterator[tuple[Path, bytes]]:
    """A wheel has the examples inside the package, and a checkout has them beside it."""
    package = Path(bumpex.__file__).parent
    source = next(each for each in (package, package.parent) if (each / "examples").is_dir())
    for path in sorted((source / "examples").rglob("*")):
        if path.suffix in EXAMPLE_SUFFIXES:
            yield path.relative_to(source / "examples"), path.read_bytes()
