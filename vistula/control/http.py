"""Requests to a venue's HTTP API."""

import json
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from vistula.errors import VenueError

_TIMEOUT_SECONDS = 120


class ApiError(VenueError):
    """The venue refused a request. The message is its explanation."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status = status


class Http:
    def __init__(self, url: str, token: str | None) -> None:
        self._url = url if "://" in url else f"http://{url}"
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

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
            connect = HTTPSConnection if url.scheme == "https" else HTTPConnection
            connection = connect(url.netloc, timeout=_TIMEOUT_SECONDS)
            try:
                headers = {**self._headers, "Content-Type": kind}
                connection.request(method, url.path.rstrip("/") + path, body, headers)
                response = connection.getresponse()
                content = response.read()
            finally:
                connection.close()
        except (OSError, HTTPException, ValueError) as error:
            raise VenueError(f"no venue answers at {self._url}: {error}") from None
        is_json = "json" in response.getheader("Content-Type", "")
        answer: Any = json.loads(content) if is_json else content
        if response.status >= 400:
            raise ApiError(response.status, answer["detail"] if is_json else response.reason)
        return answer


def path_of(*parts: object) -> str:
    return "/".join(("/api", *(quote(str(part), safe="") for part in parts)))
