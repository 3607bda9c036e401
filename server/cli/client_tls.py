"""The TLS options and SSL context of a command that connects to the FIX port."""

import ssl
from pathlib import Path

import click

from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import EXISTING_FILE, CommandFunction

_OPTIONS = {
    "--tls-ca": "Trust this PEM certificate, if the FIX port takes TLS. [the system's]",
    "--tls-cert": "Show this PEM certificate, if the FIX port asks for one.",
    "--tls-key": "That certificate's private key.",
}


def tls_options(command: CommandFunction) -> CommandFunction:
    for name, help_text in reversed(_OPTIONS.items()):
        command = click.option(name, type=EXISTING_FILE, help=help_text)(command)
    return command


def client_ssl_context(
    ca: Path | None, certificate: Path | None, key: Path | None
) -> ssl.SSLContext:
    if key is not None and certificate is None:
        raise click.UsageError("--tls-key goes with --tls-cert")
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError:
        raise BadInput(f"--tls-ca: {ca} cannot be read as a PEM certificate") from None
    if certificate is not None:
        try:
            # The empty password keeps OpenSSL from prompting for a passphrase.
            context.load_cert_chain(certificate, key, password="")
        except OSError:
            raise BadInput(
                f"--tls-cert: {certificate} must be a PEM certificate, with its key in the same"
                " file or in --tls-key, and no passphrase"
            ) from None
    return context
