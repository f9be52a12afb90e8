"""A client's HTTP connection. Asking and reading are apart, so that both venues work at once."""

import time
from http.client import HTTPConnection

from tests.compare.process import PATIENCE_SECONDS

_HEADERS = {"Authorization": "Bearer compare", "Content-Type": "application/json"}
_IDLE_SECONDS = 2  # the server closes a connection after five


class HttpConnection:
    def __init__(self, port):
        self._connection = HTTPConnection("127.0.0.1", port, PATIENCE_SECONDS)
        self._last_asked = 0

    def ask(self, request):
        if time.monotonic() - self._last_asked > _IDLE_SECONDS:
            self.close()
        self._last_asked = time.monotonic()
        headers = _HEADERS | request.headers
        self._connection.request(request.method, request.path, request.body, headers)

    def read(self):
        """The status, the headers and the body. Of a stream, the body is its first event."""
        response = self._connection.getresponse()
        if "event-stream" in response.getheader("content-type", ""):
            body = b"".join(response.readline() for _ in range(3))
            response.close()
            self.close()
        else:
            body = response.read()
        if response.status >= 500:
            self.close()
        return response.status, response.getheaders(), body.decode("latin-1")

    def close(self):
        self._connection.close()
