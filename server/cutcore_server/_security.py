"""Who may reach the server. gRPC and the dashboard are under the same rules."""

import hashlib
import hmac
import ipaddress
import ssl
from collections.abc import Iterable
from pathlib import Path

from ._errors import StartError


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach `host`. Names are not looked up."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Security:
    """TLS files and bearer tokens, checked once. Raises `StartError`."""

    def __init__(
        self,
        *,
        tls_cert: Path | None = None,
        tls_key: Path | None = None,
        tls_client_ca: Path | None = None,
        tokens: Iterable[str] = (),
        insecure: bool = False,
    ) -> None:
        self.tls_cert = tls_cert
        """The server's certificate chain in PEM. With it, every port speaks TLS only."""
        self.tls_key = tls_key
        self.tls_client_ca = tls_client_ca
        """With it, clients must show a certificate that one of these authorities signed."""
        self._insecure = insecure
        self._digests = []
        for token in tokens:
            if not token or not all("!" <= letter <= "~" for letter in token):
                raise StartError("a token must be printable ASCII without spaces, and not empty")
            self._digests.append(_digest(token))
        if (tls_cert is None) != (tls_key is None) or (tls_client_ca and not tls_cert):
            raise StartError("TLS needs both --tls-cert and --tls-key")
        self.ssl_context()

    @property
    def needs_token(self) -> bool:
        return bool(self._digests)

    def accepts(self, token: str | None) -> bool:
        """Whether `token` opens the server. Anything does if it has no tokens."""
        digest = _digest(token or "")
        return not self._digests or any([hmac.compare_digest(digest, known) for known in self._digests])

    def accepts_header(self, authorization: str | None) -> bool:
        """The same for the value of an Authorization header."""
        scheme, _, token = (authorization or "").partition(" ")
        return self.accepts(token.strip() if scheme.lower() == "bearer" else None)

    def check_address(self, host: str) -> None:
        """Beyond loopback, traffic must be encrypted and callers known, unless the operator waives it."""
        guarded = self.tls_cert and (self.tls_client_ca or self.needs_token)
        if not (is_loopback(host) or guarded or self._insecure):
            raise StartError(
                f"{host} is not a loopback address, so it needs TLS (--tls-cert, --tls-key) with tokens"
                " (--token-file) or client certificates (--tls-client-ca); --insecure lifts this rule"
            )

    def ssl_context(self) -> ssl.SSLContext | None:
        """The TLS settings for a Python server, or None without TLS."""
        if self.tls_cert is None:
            return None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.tls_cert, self.tls_key, password="")
        except OSError as error:
            raise StartError(
                f"{self.tls_cert} and {self.tls_key} must be a certificate and its unencrypted key, in PEM: {error}"
            ) from None
        if self.tls_client_ca:
            context.verify_mode = ssl.CERT_REQUIRED
            try:
                context.load_verify_locations(self.tls_client_ca)
            except OSError as error:
                raise StartError(f"{self.tls_client_ca} must hold certificates in PEM: {error}") from None
        return context


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()
