"""Posting beats to the user's server. They wait on disk until it has taken them."""

import hashlib
import json
import sqlite3
import threading
import urllib.request
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import urlparse

from beatforge.errors import InputError

FORMAT = 1  # of the posts, and of the file that they wait in
BATCH = 1000
TIMEOUT_S, RETRY_S = 5, 1


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow one with a GET, and so report a success that dropped the beats."""

    def redirect_request(self, *_: Any) -> None:
        return None


class Outbox:
    def __init__(self, url: str, folder: Path) -> None:
        try:
            address = urlparse(url)
            valid = address.scheme in ("http", "https") and address.hostname and address.port != 0
        except ValueError:
            valid = False
        if not valid or not url.isascii() or " " in url:
            raise InputError(f"--post needs an http or https address, not {url!r}")
        self.url, self.problem = url, ""
        folder.mkdir(parents=True, exist_ok=True)
        self.path = folder / f"outbox-{hashlib.sha256(url.encode()).hexdigest()[:8]}.sqlite"
        self.lock, self.closing = threading.Lock(), threading.Event()
        self.store = _open(self.path)
        self.sender = threading.Thread(target=self._keep_sending, daemon=True)
        self.sender.start()

    def add(self, beats: list[dict[str, Any]]) -> None:
        with self.lock, self.store:
            rows = [(json.dumps(beat),) for beat in beats]
            self.store.executemany("INSERT INTO beats (beat) VALUES (?)", rows)

    def waiting(self) -> int:
        with self.lock:
            return self.store.execute("SELECT count(*) FROM beats").fetchone()[0]

    def close(self) -> None:
        """Try once more. What is still waiting goes out with the next run."""
        self.closing.set()
        self.sender.join()

    def _keep_sending(self) -> None:
        while True:
            last = self.closing.wait(RETRY_S)
            while self._send():
                pass
            if last:
                return

    def _send(self) -> bool:
        with self.lock:
            rows = self.store.execute(f"SELECT * FROM beats ORDER BY id LIMIT {BATCH}").fetchall()
        if not rows:
            return False
        body = json.dumps({"format": FORMAT, "beats": [json.loads(beat) for _, beat in rows]})
        post = urllib.request.Request(self.url, body.encode(), {"Content-Type": "application/json"})
        try:
            urllib.request.build_opener(_NoRedirects).open(post, timeout=TIMEOUT_S).close()
        except (OSError, HTTPException) as error:
            self.problem = str(error)
            return False
        with self.lock, self.store:
            self.store.execute("DELETE FROM beats WHERE id <= ?", (rows[-1][0],))
        self.problem = ""
        return True


def _open(path: Path) -> sqlite3.Connection:
    try:
        store = sqlite3.connect(path, check_same_thread=False)
        if store.execute("PRAGMA user_version").fetchone()[0] > FORMAT:
            raise InputError(f"{path} has a newer format; upgrade beatforge to send its beats")
        store.execute(f"PRAGMA user_version = {FORMAT}")
        columns = "id INTEGER PRIMARY KEY AUTOINCREMENT, beat"
        store.execute(f"CREATE TABLE IF NOT EXISTS beats ({columns})")
    except sqlite3.Error as error:
        raise InputError(f"cannot keep beats in {path}: {error}") from None
    return store
