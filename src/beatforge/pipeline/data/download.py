"""Downloading from one web server, through its outages and dropped connections."""

import logging
import random
import ssl
import threading
import time
from http.cookiejar import DefaultCookiePolicy
from pathlib import Path

import requests
from urllib3 import Retry
from urllib3.exceptions import DecodeError, HTTPError, InvalidHeader

TIMEOUTS_S = (10, 30)  # to connect, and between bytes
PATIENCE_S = 60  # how long a file may go without a new byte
FIRST_WAIT_S = 0.5
LONGEST_WAIT_S = 15
LONGEST_RETRY_AFTER_S = 300
PASSING_STATUSES = {408, 429, *range(500, 600)} - {501, 505}
CHUNK_BYTES = 1 << 16
NETWORK_ERRORS = (requests.RequestException, HTTPError)  # reading the body raises urllib3's

log = logging.getLogger(__name__)


class DownloadError(Exception):
    """A fault that waiting will not mend."""


class _PassingError(Exception):
    def __init__(self, cause: str, retry_after_s: float = 0) -> None:
        super().__init__(cause)
        self.retry_after_s = retry_after_s


class Server:
    """The files under a URL. Threads share its connections, and what they learn of its health.

    The retries are not urllib3's, which end where the body begins and so cannot resume.
    """

    def __init__(self, base: str) -> None:
        self.base = base
        self._session = requests.Session()
        self._session.headers["Accept-Encoding"] = "identity"  # ranges count encoded bytes
        # The pool is safe to share between threads, but a jar that changes is not.
        self._session.cookies.set_policy(DefaultCookiePolicy(allowed_domains=[]))
        self._quiet_until = 0.0
        self._given_up = threading.Event()
        self._reason = "the fetch was stopped"

    def copy(self, name: str, part: Path) -> None:
        """Complete `part`, going on from the bytes that it has."""
        url, most = self.base + name, _size(part)
        lost_s, backoff_s = 0.0, FIRST_WAIT_S
        while True:
            if (quiet_s := self._quiet_until - time.monotonic()) > 0:
                self._wait(quiet_s)
            began = time.monotonic()
            try:
                return self._attempt(url, part)
            except _PassingError as error:
                cause, asked_s = str(error), error.retry_after_s
            lost_s += time.monotonic() - began
            if _size(part) > most:  # a poor link that gets further each time will get there
                most, lost_s, backoff_s = _size(part), 0.0, FIRST_WAIT_S
            if asked_s > LONGEST_RETRY_AFTER_S:
                raise self._give_up(f"{url}: {cause}, and the server asks to wait {asked_s:.0f} s")
            if lost_s >= PATIENCE_S:
                raise self._give_up(f"{url}: {cause}, still after {lost_s:.0f} s")
            self._quiet_until = max(self._quiet_until, time.monotonic() + asked_s)
            wait_s = max(asked_s, backoff_s * random.uniform(1, 1.25))  # threads fall out of step
            log.warning("%s: %s; trying again in %.1f s", url, cause, wait_s)
            self._wait(wait_s)
            lost_s, backoff_s = lost_s + wait_s, min(2 * backoff_s, LONGEST_WAIT_S)

    def close(self) -> None:
        """Also ends the downloads and the waits of other threads."""
        self._given_up.set()
        self._session.close()

    def _attempt(self, url: str, part: Path) -> None:
        self._check_in_use()
        headers = {"Range": f"bytes={start}-"} if (start := _size(part)) else {}
        try:
            with self._session.get(url, headers=headers, stream=True, timeout=TIMEOUTS_S) as reply:
                if reply.status_code in (200, 206):
                    return self._save(reply, part)
                reply.raw.drain_conn()  # or the connection would be closed
        except DecodeError:  # a range of a file that was compressed against our wish
            part.unlink()
            raise _PassingError("the reply cannot be decompressed") from None
        except NETWORK_ERRORS as error:
            cause = _first_cause(error)
            if isinstance(cause, ssl.SSLCertVerificationError) or isinstance(
                error, ValueError | requests.TooManyRedirects
            ):
                raise self._give_up(f"{url}: {error}") from None
            raise _PassingError(f"connection failed ({cause})") from None

        if reply.status_code == 416 and start:  # the part is no shorter than the file
            part.unlink()
            return self._attempt(url, part)
        status = f"HTTP {reply.status_code} {reply.reason}"
        if reply.status_code in PASSING_STATUSES:
            raise _PassingError(status, _retry_after_s(reply))
        raise DownloadError(f"{url}: {status}")

    def _save(self, reply: requests.Response, part: Path) -> None:
        """A server that ignores the range sends the whole file, with status 200."""
        with part.open("ab" if reply.status_code == 206 else "wb") as file:
            # Unlike iter_content, read1 holds back no bytes that a broken connection would lose.
            while chunk := reply.raw.read1(CHUNK_BYTES, decode_content=True):
                file.write(chunk)
                self._check_in_use()

    def _wait(self, seconds: float) -> None:
        self._given_up.wait(seconds)

    def _check_in_use(self) -> None:
        if self._given_up.is_set():
            raise DownloadError(self._reason)

    def _give_up(self, reason: str) -> DownloadError:
        """From now on, every file fails at once with the first reason."""
        if not self._given_up.is_set():
            self._reason = reason
            self._given_up.set()
            log.warning("giving up on %s", reason)
        return DownloadError(self._reason)


def _size(part: Path) -> int:
    return part.stat().st_size if part.exists() else 0


def _retry_after_s(reply: requests.Response) -> float:
    try:
        return Retry().get_retry_after(reply.raw) or 0
    except (InvalidHeader, ValueError, OverflowError):
        return 0


def _first_cause(error: BaseException) -> BaseException:
    """requests wraps a plain "Connection refused" in three layers of pool and retry."""
    while isinstance(error, NETWORK_ERRORS) and (inner := error.__cause__ or error.__context__):
        error = inner
    return error
