"""A local server for one page and its few routes. Only that page may use them."""

import ipaddress
import json
import signal
import socket
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from beatforge.errors import InputError

# By method and first part of the path. Each gets the query's fields or the body's, with the rest
# of the path as `path`. It gives JSON, a page, or None if there is no such thing.
Routes = Mapping[tuple[str, str], Callable[[dict[str, Any]], dict[str, Any] | str | None]]
LONGEST_BODY = 1 << 16
POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; frame-ancestors 'none'"
)


class Server(ThreadingHTTPServer):
    def __init__(self, routes: Routes, host: str, port: int) -> None:
        self.routes, self.host = routes, host
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Handler)
        except OSError as error:
            raise InputError(f"cannot serve on {host}:{port} ({error}); try --port") from None

    def serve_until_stopped(self) -> None:
        """By Ctrl-C or SIGTERM."""
        with self, suppress(KeyboardInterrupt):
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            print(f"Open {self.url} (Ctrl-C stops)", flush=True)
            self.serve_forever()

    @property
    def url(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"http://{host}:{self.server_address[1]}/"


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 10

    def do_GET(self) -> None:
        if not self._is_own():
            self.send_error(HTTPStatus.FORBIDDEN, "Requests from other origins are refused")
            return
        try:
            answer = self._routed()
        except (InputError, OSError) as error:
            self._answer(HTTPStatus.CONFLICT, {"error": str(error)})
        except (ValueError, LookupError, TypeError):
            self._answer(HTTPStatus.BAD_REQUEST, {"error": "the request has a wrong field"})
        else:
            if answer is None:
                self.send_error(HTTPStatus.NOT_FOUND)
            elif isinstance(answer, str):
                self._send(HTTPStatus.OK, "text/html; charset=utf-8", answer.encode())
            else:
                self._answer(HTTPStatus.OK, answer)

    do_POST = do_GET

    def _routed(self) -> dict[str, Any] | str | None:
        url, size = urlsplit(self.path), int(self.headers.get("Content-Length", 0))
        first, _, rest = url.path[1:].partition("/")
        if not (route := self.server.routes.get((self.command, f"/{first}"))):
            return None
        body = json.loads(self.rfile.read(min(size, LONGEST_BODY))) if size > 0 else {}
        return route(dict(parse_qsl(url.query)) | body | {"path": rest})

    def log_message(self, *_: Any) -> None:
        """The page asks ten times a second."""

    def _is_own(self) -> bool:
        host = self.headers.get("Host", "")
        name = (host.partition("]")[0][1:] if "]" in host else host.partition(":")[0]).lower()
        # Under any other name, a foreign page may have pointed its own domain at this machine.
        known = name in ("localhost", self.server.host.lower()) or _is_address(name)
        return (
            known
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        )

    def _answer(self, status: HTTPStatus, content: dict[str, Any]) -> None:
        self._send(status, "application/json", json.dumps(content).encode())

    def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("Content-Security-Policy", POLICY)
        self.send_header("X-Content-Type-Options", "nosniff")
        try:
            self.end_headers()
            self.wfile.write(body)
        except ConnectionError:  # the tab was closed
            self.close_connection = True


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
