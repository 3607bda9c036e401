"""TLS for the FIX port. It runs in memory, so a handshake is under the same limits as a Logon."""

import ssl
from contextlib import suppress
from pathlib import Path

from bumpex.config.fix import TlsSettings
from bumpex.server.runtime.listen_socket import ServerStartError

_READ_BYTES = 65_536
_HANDSHAKE_BYTE = b"\x16"
_PLAIN_FIX = (
    "The client sent plain FIX, but this port needs TLS; "
    "turn TLS on in the client, or start Bumpex without --tls-cert"
)


class TlsFailure(Exception):
    def __init__(self, reason: str, is_probe: bool) -> None:
        super().__init__(reason)
        self.is_probe = is_probe
        """Whether a health check could have caused it."""


def server_context(settings: TlsSettings) -> ssl.SSLContext:
    certificate, key = settings.certificate, settings.key or settings.certificate
    _check_pem("certificate", certificate, b"CERTIFICATE-----")
    _check_pem("key", key, b"PRIVATE KEY-----")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.options |= ssl.OP_NO_RENEGOTIATION

    def refuse_to_prompt() -> str:
        raise ServerStartError(f"the TLS key {key} has a passphrase; give a copy without one")

    try:
        context.load_cert_chain(certificate, key, refuse_to_prompt)
    except ssl.SSLError as error:
        if error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
            raise ServerStartError(f"the TLS key {key} does not belong to {certificate}") from None
        files = f"certificate {certificate} or its key {key}"
        raise ServerStartError(
            f"the TLS {files} cannot be used: {_describe_error(error)}"
        ) from None
    if (authority := settings.client_ca) is not None:
        _check_pem("client CA", authority, b"CERTIFICATE-----")
        try:
            context.load_verify_locations(authority)
        except ssl.SSLError as error:
            cause = _describe_error(error)
            raise ServerStartError(
                f"the TLS client CA {authority} cannot be used: {cause}"
            ) from None
        context.verify_mode = ssl.CERT_REQUIRED
        # Resumption is off: without a session id context, OpenSSL fails a client that tries it.
        context.options |= ssl.OP_NO_TICKET
        context.num_tickets = 0
    return context


def _check_pem(what: str, path: Path, marker: bytes) -> None:
    try:
        with path.open("rb") as file:
            text = file.read(16 << 20)
    except OSError as error:
        raise ServerStartError(f"cannot read the TLS {what} {path}: {error.strerror}") from None
    if marker not in text:
        name = marker.decode().strip("-")
        raise ServerStartError(
            f"the TLS {what} {path} has no {name} section; it must be a PEM file"
        )


def _describe_error(error: ssl.SSLError) -> str:
    detail = getattr(error, "verify_message", None) or error.reason or "it is damaged"
    return str(detail).lower().replace("_", " ")


def _handshake_failure(error: ssl.SSLError) -> TlsFailure:
    code, is_probe = error.reason or "", False
    if isinstance(error, ssl.SSLCertVerificationError) or "DID_NOT_RETURN" in code:
        remedy = "give the client a certificate that the authority in --tls-client-ca signed"
        is_probe = "DID_NOT_RETURN" in code
    elif "UNKNOWN_CA" in code or "CERTIFICATE" in code:
        remedy = "have the client trust the certificate in --tls-cert, which must name this host"
    else:
        remedy, is_probe = "have the client use TLS 1.2 or later, with its default ciphers", True
    return TlsFailure(f"TLS failed: {_describe_error(error)}; {remedy}", is_probe)


class TlsLayer:
    """One connection's TLS state. After each call, `take_output` has the bytes for the socket."""

    def __init__(self, context: ssl.SSLContext) -> None:
        self.peer_closed = False
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._incoming, self._outgoing, server_side=True)
        self._first_byte = b""

    def decrypt(self, data: bytes) -> bytes:
        self._first_byte = self._first_byte or data[:1]
        if self._first_byte == b"8":
            raise TlsFailure(_PLAIN_FIX, False)
        if self._first_byte != _HANDSHAKE_BYTE:
            self.peer_closed = True
            return b""
        self._incoming.write(data)
        chunks = []
        try:
            while chunk := self._tls.read(_READ_BYTES):
                chunks.append(chunk)
            self.peer_closed = True
        except ssl.SSLWantReadError:
            pass
        except ssl.SSLZeroReturnError:
            self.peer_closed = True
        except ssl.SSLError as error:
            raise _handshake_failure(error) from None
        return b"".join(chunks)

    def encrypt(self, data: bytes) -> None:
        # After a failure, answers that were still in the delay have no way out.
        with suppress(ssl.SSLError):
            self._tls.write(data)

    def shutdown(self) -> None:
        if self._tls.version() is not None:
            with suppress(ssl.SSLError):
                self._tls.unwrap()

    def take_output(self) -> bytes:
        return self._outgoing.read()
