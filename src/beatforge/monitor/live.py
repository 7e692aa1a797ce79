"""What the monitor knows: the last seconds of signal and beats, and what is being recorded."""

import threading
import time
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from beatforge.analysis.release import load_release
from beatforge.analysis.stream.interface import Stream
from beatforge.errors import InputError
from beatforge.monitor.outbox import Outbox
from beatforge.monitor.pace import SILENT_S, Pace
from beatforge.monitor.recorder import Recorder
from beatforge.monitor.sources import ENDED, RUNNING, UNPLUGGED, Source
from beatforge.report.files import analyze_file
from beatforge.rhythms import DANGEROUS

SHOWN_S, KEPT_S = 10, 36
SHOWN_FS = 250
RATE_BEATS, STALE_S = 9, 6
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
        self.saved: Path | None = None  # the latest recording, until it is analysed
        self.reports: dict[str, Path] = {}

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
                self.recorder, self.problem = self._new_recorder(), ""
        return {}

    def analyse(self) -> dict[str, Any]:
        """Write the report of the latest recording or, without one, of the last `KEPT_S`."""
        with self.lock:
            if not self.recorder and not self.saved:
                if len(self.samples) < self.fs:
                    raise InputError("there is under a second of signal so far")
                self.recorder = self._new_recorder()
                self.recorder.add(self.samples)
            self._stop_recording()
            record, self.saved = self.saved, None
        assert record
        analyze_file(record, record, self.release)
        self.reports[f"/reports/{record.name}.html"] = record.with_suffix(".html")
        return {"report": f"/reports/{record.name}.html"}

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
                self.recorder.add(samples)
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
        times_s = [self.length / self.fs, *(beat["time_s"] for beat in reversed(self.beats))]
        unbroken = int(np.append(-np.diff(times_s) < STALE_S, False).argmin())
        latest = times_s[1 : 1 + min(unbroken, RATE_BEATS)]
        if len(latest) < 2 or self.status == UNPLUGGED:
            return None
        return round(60 * (len(latest) - 1) / (latest[0] - latest[-1]))

    def _new_recorder(self) -> Recorder:
        known = np.abs(self.samples[~np.isnan(self.samples)])
        size = float(np.quantile(known, 0.99)) if len(known) else 0
        return Recorder(self.folder, self.fs, self.source.unit, size)

    def _stop_recording(self) -> None:
        if self.recorder:
            self.recorder.close()
            self.saved, self.recorder = self.recorder.path, None
