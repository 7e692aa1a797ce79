"""A named set of test records."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Condition:
    """Records that are pooled into one score."""

    group: str
    noise: str = ""
    snr_db: float | None = None
    start_s: float = 0

    @property
    def name(self) -> str:
        return f"{self.group}_{self.noise}_{self.snr_db:g}dB" if self.noise else self.group

    @property
    def labels(self) -> dict[str, str | float | None]:
        return {"set": self.group, "noise": self.noise, "snr_db": self.snr_db}
