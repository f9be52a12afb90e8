"""Requests to a venue's HTTP API."""

import json
import ssl
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, quote, urlencode, urlsplit

from vistula.errors import VenueError

_TIMEOUT_SECONDS = 120


class ApiError(VenueError):
    """The venue refused a request. The message is its explanation."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status = status


class Http:
    def __init__(self, url: str, token: str | None, ca: Path | str | None = None) -> None:
        self._url = url if "://" in url else f"http://{url}"
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._tls = _trusting(ca) if ca else None

    def get(self, path: str, **query: object) -> Any:
        given = {key: value for key, value in query.items() if value is not None}
        return self.request("GET", f"{path}?{urlencode(given)}" if given else path)

    def post(self, path: str, /, **body: object) -> Any:
        given = {key: value for key, value in body.items() if value is not None}
        return self.request("POST", path, json.dumps(given, default=str).encode())

    def request(
        self, method: str, path: str, body: bytes | None = None, kind: str = "application/json"
    ) -> Any:
        """Gives JSON decoded, and anything else as bytes."""
        try:
            url = urlsplit(self._url)
            connection = self._connection(url)
            try:
                headers = {**self._headers, "Content-Type": kind}
                connection.request(method, url.path.rstrip("/") + path, body, headers)
                response = connection.getresponse()
                content = response.read()
            finally:
                connection.close()
        except ssl.SSLCertVerificationError as error:
            raise VenueError(
                f"the certificate of {self._url} is not trusted: {error.verify_message.rstrip('.')}"
                + ("" if self._tls else ". Name the one to trust with --ca, or ca= in Python")
            ) from None
        except (OSError, HTTPException, ValueError) as error:
            raise VenueError(f"no venue answers at {self._url}: {error}") from None
        is_json = "json" in response.getheader("Content-Type", "")
        answer: Any = json.loads(content) if is_json else content
        if response.status >= 400:
            raise ApiError(response.status, answer["detail"] if is_json else response.reason)
        return answer

    def _connection(self, url: SplitResult) -> HTTPConnection:
        if url.scheme != "https":
            return HTTPConnection(url.netloc, timeout=_TIMEOUT_SECONDS)
        if self._tls is not None:
            # A certificate bears the name by which other machines know the venue.
            self._tls.check_hostname = not _is_loopback(url.hostname or "")
        return HTTPSConnection(url.netloc, timeout=_TIMEOUT_SECONDS, context=self._tls)


def _trusting(ca: Path | str) -> ssl.SSLContext:
    """Only the certificates in this file, which may be an authority's or the venue's own."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    try:
        context.load_verify_locations(ca)
    except OSError as error:
        cause = "it holds none in PEM" if isinstance(error, ssl.SSLError) else error.strerror
        raise VenueError(f"cannot read a certificate to trust from {ca}: {cause}") from None
    return context


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def path_of(*parts: object) -> str:
    return "/".join(("/api", *(quote(str(part), safe="") for part in parts)))
