"""What every request must pass: the right host, no other site behind it, and a token."""

import ipaddress
import re
import socket
from collections.abc import Callable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .._security import Security, is_loopback
from .errors import refusal

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """There are no cookies, so a browser never lends the token to another site."""

    def __init__(self, app: ASGIApp, security: Security, host: str, sign_in: Callable[[], Response]) -> None:
        self._app, self._security, self._sign_in = app, security, sign_in
        self._names = {"localhost", host.lower()}
        if not is_loopback(host):
            self._names.add(socket.gethostname().lower())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._refusal(scope) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if scope["path"] == "/healthz":  # probes often can send neither a token nor our name, and it tells nothing
            return None
        if not self._is_ours(headers.get("host", "")):
            return refusal("BAD_HOST", "without TLS, use the server's IP address or the name given to --http")
        if _is_cross_site(scope, headers):
            return refusal("CROSS_SITE", "requests from other sites' pages are refused")
        if self._security.accepts_header(headers.get("authorization")):
            return None
        # The page holds no data, and asks for the token.
        response = self._sign_in() if scope["path"] == "/" else refusal("BAD_TOKEN", "a valid token is needed")
        response.status_code, response.headers["WWW-Authenticate"] = 401, "Bearer"
        return response

    def _is_ours(self, authority: str) -> bool:
        """DNS rebinding needs a name of the attacker's, which no certificate of ours would match."""
        host = re.sub(r":\d+$", "", authority).lower()
        try:
            ipaddress.ip_address(host.strip("[]"))
        except ValueError:
            return host in self._names or self._security.tls_cert is not None
        return True


def _is_cross_site(scope: Scope, headers: Headers) -> bool:
    """A link from another site may be followed; nothing else may come from one."""
    if site := headers.get("sec-fetch-site"):
        follows_link = scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document"
        return site not in ("same-origin", "none") and not follows_link
    origin = headers.get("origin")
    return origin is not None and origin.lower() != f"{scope['scheme']}://{headers.get('host', '')}".lower()
