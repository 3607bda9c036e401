"""`bumpex init`: writes starter configs, the FIX dictionaries and the scenario schema."""

from importlib.resources import files
from pathlib import Path

import click

from bumpex.gateway.dictionary.loader import LATEST_EDITION_NAME
from bumpex.gateway.dictionary.quickfix import (
    dictionary_xml,
    pillar_dictionary_xml,
    transport_dictionary_xml,
)
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.server.cli.errors import BadInput

TEMPLATES = ("bumpex.toml", "quickfix.cfg", "quickfix-pillar.cfg")


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option("--force", is_flag=True, help="Overwrite files that have been changed.")
def init(folder: Path, force: bool) -> None:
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
    try:
        changed = [p for p, data in contents.items() if p.exists() and p.read_bytes() != data]
        if changed and not force:
            names = ", ".join(map(str, changed))
            raise BadInput(f"{names} would be overwritten, so nothing was written; --force does it")
        folder.mkdir(parents=True, exist_ok=True)
        for path, data in contents.items():
            path.write_bytes(data)
            click.echo(f"wrote {path}")
    except OSError as error:
        raise BadInput(f"{error.filename}: {error.strerror}") from None
    click.echo(f"Start the exchange with: bumpex serve --config {folder / TEMPLATES[0]}")
