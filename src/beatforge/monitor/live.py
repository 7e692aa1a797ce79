"""What the monitor knows: the last seconds of signal and beats, and what is being recorded."""

import re
import threading
import time
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from beatforge.analysis.events import local_rate_bpm
from beatforge.analysis.release import load_release
from beatforge.analysis.silences import ASYSTOLE_S
from beatforge.analysis.stream.interface import Stream
from beatforge.errors import InputError
from beatforge.io.outputs import REPORT, outputs_of
from beatforge.monitor.outbox import Outbox
from beatforge.monitor.pace import SILENT_S, Pace
from beatforge.monitor.recorder import NAME, SHOWN, Recorder, latest_record
from beatforge.monitor.server import Routes
from beatforge.monitor.sources import ENDED, RUNNING, UNPLUGGED, Source
from beatforge.report.files import WHOLE, analyze_file
from beatforge.rhythms import DANGEROUS

PAGE = Path(__file__).parent / "page.html"
SHOWN_S, KEPT_S = 10, 36
SHOWN_FS = 250
RATE_BEATS, STALE_S = 11, 6
ALARM_HELD_S = 10  # after its end, or a run of three beats would be gone before it was read


def _alarms(events: list[dict[str, Any]], now_s: float) -> list[dict[str, Any]]:
    """The dangerous rhythms that go on or have just ended, gravest first."""
    recent = [each for each in events if each["ongoing"] or now_s - each["end_s"] < ALARM_HELD_S]
    latest = {each["kind"]: each for each in recent}
    return [latest[each.kind] for each in DANGEROUS if each.kind in latest]


class Live:
    def __init__(
        self,
        source: Source,
        release: Path | None,
        folder: Path,
        outbox: Outbox | None,
        warn: Callable[[str], object] = str,
    ) -> None:
        self.pace, self.warn, self.has_warned = Pace(source.fs), warn, False
        self.source, self.fs, self.folder, self.outbox = source, source.fs, folder, outbox
        self.release, self.stream = load_release(release), Stream(source.fs, release)
        self.started = datetime.now(UTC).isoformat(timespec="milliseconds")
        self.lock, self.status, self.length = threading.RLock(), RUNNING, 0
        self.last_sample_time, self.problem = time.monotonic(), ""
        self.samples = np.empty(0)
        self.beats: deque[dict[str, Any]] = deque(maxlen=64)
        self.recorder: Recorder | None = None
        self.saved = latest_record(folder)
        self.frozen = np.empty(0)  # the samples up to the moment at which the page froze

    def routes(self) -> Routes:
        return {
            ("GET", "/"): lambda _: PAGE.read_text("utf-8"),
            ("GET", "/state"): lambda _: self.state(),
            ("GET", "/reports"): lambda asked: self.report(asked["path"]),
            ("POST", "/record"): lambda _: self.record(),
            ("POST", "/freeze"): lambda asked: self.freeze(float(asked["time_s"])),
            ("POST", "/analyse"): lambda asked: self.analyse(bool(asked.get("frozen"))),
        }

    def follow(self) -> None:
        """Take the source's samples until it ends."""
        try:
            for event in self.source.events:
                with self.lock:
                    if self.status == ENDED:
                        return
                    if isinstance(event, str):
                        self._become(event)
                    elif len(event):
                        self._time(len(event))
                        self._take(event)
        finally:
            self.close()

    def close(self) -> None:
        with self.lock:
            self._become(ENDED)
            self._stop_recording()

    def state(self) -> dict[str, Any]:
        with self.lock:
            step = max(int(self.fs // SHOWN_FS), 1)
            first = -(-max(self.length - round(SHOWN_S * self.fs), 0) // step) * step
            shown = self.samples[len(self.samples) - (self.length - first) :: step]
            silent = self.status == RUNNING and time.monotonic() - self.last_sample_time > SILENT_S
            events = self.stream.events
            return {
                "status": "no samples" if silent else self.status,
                "source": self.source.name,
                "unit": self.source.unit,
                "fs": self.fs,
                "measured_fs": self.pace.measured_fs,
                "warning": self.pace.warning,
                "time_s": self.length / self.fs,
                "first_s": first / self.fs,
                "step_s": step / self.fs,
                "trace": [None if np.isnan(each) else float(f"{each:.7g}") for each in shown],
                "beats": list(self.beats),
                "heart_rate_bpm": None if silent or self.pace.is_far_too_slow else self._rate_bpm(),
                "rhythms": [each["kind"] for each in events if each["ongoing"]],
                "alarms": _alarms(events, self.length / self.fs),
                "recorded_s": self.recorder and self.recorder.length / self.fs,
                "saved": self.saved and self.saved.name,
                "unsent": self.outbox.waiting() if self.outbox and self.outbox.problem else 0,
                "problem": self.problem,
            }

    def record(self) -> dict[str, Any]:
        """Start a recording, or end the one that is running."""
        with self.lock:
            if self.recorder:
                self._stop_recording()
            elif self.status == ENDED:
                raise InputError("the source has ended, so there is nothing to record")
            else:
                self.recorder, self.problem = Recorder(self.folder, self.fs, self.source.unit), ""
        return {}

    def freeze(self, time_s: float) -> dict[str, Any]:
        with self.lock:
            later = max(self.length - round(time_s * self.fs), 0)
            self.frozen = self.samples[: max(len(self.samples) - later, 0)]
        return {}

    def analyse(self, frozen: bool) -> dict[str, Any]:
        """Write the report of what is frozen, or of the latest record, or of the last `KEPT_S`."""
        with self.lock:
            if not frozen:
                self._stop_recording()
            record = None if frozen else self.saved
            samples = self.frozen if frozen else self.samples
        record = record or self._save_shown(samples)
        (outputs,) = outputs_of([record], self.folder, str(WHOLE)).values()
        analyze_file(record, outputs, self.release)
        return {"report": f"/reports/{outputs.path(REPORT).name}"}

    def report(self, name: str) -> str | None:
        """Any that a monitor has written into this folder."""
        is_own = re.fullmatch(rf"{NAME.pattern}(-\d+)?\.html", name)
        path = self.folder / name
        return path.read_text("utf-8") if is_own and path.is_file() else None

    def _save_shown(self, samples: np.ndarray) -> Path:
        if len(samples) < self.fs:
            raise InputError("there is under a second of signal so far")
        recorder = Recorder(self.folder, self.fs, self.source.unit, SHOWN)
        recorder.add(samples, samples)
        recorder.close()
        return recorder.path

    def _time(self, count: int) -> None:
        if self.source.is_live:
            self.pace.add(count, time.monotonic())
        if self.pace.warning and not self.has_warned:
            self.has_warned = True
            self.warn(f"warning: {self.pace.warning}")

    def _take(self, samples: np.ndarray) -> None:
        self.length, self.last_sample_time = self.length + len(samples), time.monotonic()
        self.samples = np.append(self.samples, samples)[-round(KEPT_S * self.fs) :]
        try:
            if self.recorder:
                self.recorder.add(samples, self.samples[-len(samples) - round(self.fs) :])
        except OSError as error:  # a full disk must not blank the screen
            self.recorder, self.problem = None, f"recording stopped: {error}"
        self._report(self.stream.push(samples))

    def _become(self, status: str) -> None:
        if self.status == RUNNING and status != RUNNING:
            self._report(self.stream.flush())
        if self.status == UNPLUGGED and status == RUNNING:  # keeps the time, and marks the gap
            for _ in range(max(round(time.monotonic() - self.last_sample_time), 1)):
                self._take(np.full(round(self.fs), np.nan))
            self.stream.flush()
            self.beats.clear()
        self.status = status

    def _report(self, table: Any) -> None:
        if len(table):
            beats = table.to_dict("records")
            self.beats.extend(beats)
            if self.outbox:
                self.outbox.add([beat | {"started": self.started} for beat in beats])

    def _rate_bpm(self) -> int | None:
        """The local rate of the beats since the last break, while they still come."""
        times_s = np.array([beat["time_s"] for beat in self.beats][-RATE_BEATS:])
        lost_s = [each["end_s"] for each in self.stream.unusable[-1:]]
        silent_s = times_s[1:][np.diff(times_s) > ASYSTOLE_S]
        times_s = times_s[times_s >= max([0, *lost_s, *silent_s])]
        is_fresh = len(times_s) > 2 and self.length / self.fs - times_s[-1] < STALE_S
        if self.status != RUNNING or not is_fresh:
            return None
        return round(np.median(local_rate_bpm(1000 * np.diff(times_s))))

    def _stop_recording(self) -> None:
        if self.recorder:
            self.recorder.close()
            self.saved, self.recorder = self.recorder.path, None
