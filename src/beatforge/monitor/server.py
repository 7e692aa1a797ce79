"""The monitor's page and its few routes. Only that page may use them."""

import ipaddress
import json
import socket
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from beatforge.errors import InputError
from beatforge.monitor.live import Live

PAGE = Path(__file__).parent / "page.html"
POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; frame-ancestors 'none'"
)


class Server(ThreadingHTTPServer):
    def __init__(self, live: Live, host: str, port: int) -> None:
        self.live, self.host = live, host
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Handler)
        except OSError as error:
            raise InputError(f"cannot serve on {host}:{port} ({error}); try --port") from None

    @property
    def url(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"http://{host}:{self.server_address[1]}/"


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 10

    def do_GET(self) -> None:
        live, path = self.server.live, self.path.partition("?")[0]
        if not self._is_own():
            self.send_error(HTTPStatus.FORBIDDEN, "Requests from other origins are refused")
        elif path == "/state":
            self._answer(HTTPStatus.OK, live.state())
        elif (page := {"/": PAGE, **live.reports}.get(path)) and page.is_file():
            self._send(HTTPStatus.OK, "text/html; charset=utf-8", page.read_bytes())
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        actions = {"/record": self.server.live.record, "/analyse": self.server.live.analyse}
        if not self._is_own():
            self.send_error(HTTPStatus.FORBIDDEN, "Requests from other origins are refused")
        elif self.path not in actions:
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            try:
                self._answer(HTTPStatus.OK, actions[self.path]())
            except (InputError, OSError) as error:
                self._answer(HTTPStatus.CONFLICT, {"error": str(error)})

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
