"""How fast samples really arrive."""

from collections import deque

SILENT_S = 2
SETTLE_S = 1  # a backlog from before the start arrives at once
SHORTEST_S, LONGEST_S = 3, 10  # to measure over
OFF, FAR_OFF = 0.05, 0.15  # of the stated rate
REPLAY = 10  # times as fast is a file poured into the pipe


class Pace:
    def __init__(self, fs: float) -> None:
        self.fs, self.count = fs, 0
        self.arrivals: deque[tuple[float, int]] = deque()  # when, and the count by then
        self.began_s = self.latest_s = -float("inf")

    def add(self, count: int, now_s: float) -> None:
        if now_s - self.latest_s > SILENT_S:
            self.began_s = now_s
            self.arrivals.clear()
        self.count, self.latest_s = self.count + count, now_s
        if now_s - self.began_s >= SETTLE_S:
            self.arrivals.append((now_s, self.count))
        while self.arrivals and now_s - self.arrivals[0][0] > LONGEST_S:
            self.arrivals.popleft()

    @property
    def measured_fs(self) -> float | None:
        since_s, before = self.arrivals[0] if self.arrivals else (self.latest_s, 0)
        if not self.latest_s - since_s >= SHORTEST_S:
            return None
        return round((self.count - before) / (self.latest_s - since_s), 1)

    @property
    def is_far_too_slow(self) -> bool:
        return (self.measured_fs or self.fs) < (1 - FAR_OFF) * self.fs

    @property
    def warning(self) -> str:
        rate = self.measured_fs or self.fs
        if abs(rate / self.fs - 1) <= OFF or rate > REPLAY * self.fs:
            return ""
        return (
            f"{rate:.0f} samples arrive a second, not the {self.fs:g} of --fs, so rates and times "
            f"are wrong; give --fs {rate:.0f}{', or raise the baud rate' if rate < self.fs else ''}"
        )
