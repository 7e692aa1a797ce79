"""The leads of a recording, and how they are chosen."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from beatforge.errors import InputError
from beatforge.io.names import shown_name
from beatforge.limits import check_channels, check_length, check_rate

Lead = str | int | None  # a name, an index, ALL, or the default
ALL = "all"
MILLIVOLTS = {"v": 1e3, "mv": 1, "uv": 1e-3, "µv": 1e-3, "μv": 1e-3, "nv": 1e-6}
INSPECTED = 200_000  # samples that show what a channel is
LEVELS = 8  # a channel with fewer values is a pin, a flag or a loose wire
SPIKY = 6  # kurtosis of the slope: 3 for noise, under 5 for breathing or a pulse
PIECE_S, PIECES, PIECE_FS = 6, 64, 50  # that show whether a lead is off; that rate has no hum
PIECE_SPIKY = 4.2  # which few pieces of noise reach
POORER = 0.4  # a channel gives way if it has under this share of the best one's spiky pieces

ECG = re.compile(
    r"e[ck]g|экг|心电|心電|"
    r"^(lead|ableitung)?[ _-]?((ml)?i{1,3}|av[rlf]|(m?v|mcl|c[cms])\d|(?-i:V|MCL)$)(?![a-z\d])",
    re.IGNORECASE,
)
BRAIN = re.compile(r"eeg|^(fp[12z]|[fcpo]z|f[3478]|o[12]|t[3-8])\b", re.IGNORECASE)
OTHER = re.compile(
    r"eog|emg|resp|rsp|ppg|pleth|s[ap]o2|co2|temp|accel|gyro|press|flow|snore|thora|abdo|pulse|"
    r"heart.?rate|annot|event|marker|trigger|status|quality|battery|peak|"
    r"(?<![a-z])(a?bp|art|pap|cvp|icp|eda|gsr|acc|hr|rr|bpm|label|lo[+-])(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Recording:
    signal: np.ndarray
    fs: float
    lead: str
    unit: str
    start: datetime | None = None
    leads: tuple[str, ...] = ()  # of the columns of `signal`, if it has any

    def apart(self) -> list["Recording"]:
        """Each lead as a recording of its own."""
        pairs = zip(self.leads, self.signal.T, strict=False)
        return [replace(self, signal=own, lead=name, leads=()) for name, own in pairs] or [self]


@dataclass(frozen=True)
class Channel:
    name: str  # as in the file; empty if it has none
    load: Callable[[], np.ndarray]
    fs: float | None
    unit: str = ""
    title: str = ""  # to show, if the name has nothing that may be


def without_unit(name: str) -> str:
    return re.sub(r"(?<=\S) ?[(\[][mnuµμ]?v[)\]]$", "", name, flags=re.IGNORECASE)


def choose(
    channels: Sequence[Channel], lead: Lead, fs: float | None, start: datetime | None = None
) -> Recording:
    """The channel that `lead` asks for, every ECG, or else the likeliest one that is not dead."""
    if not channels:
        raise InputError("it holds no signal")
    check_channels(len(channels))
    names = [without_unit(shown_name(each.name)) or each.title for each in channels]
    names = [name or str(index) for index, name in enumerate(names)]
    if (index := _asked_for(channels, names, lead)) is not None:
        signal = _load(channels[index], fs)
    else:
        named, others = _likely(channels, names)
        if str(lead).casefold() == ALL:
            every = [(names[each], channels[each]) for each in sorted(named or others)]
            return _together(every, bool(named), fs, start)
        place, signal = _first_good([channels[each] for each in named + others], len(named), fs)
        index = (named + others)[place]
    chosen = channels[index]
    return Recording(signal, _rate(chosen, fs), names[index], chosen.unit, start)


def _asked_for(channels: Sequence[Channel], names: list[str], lead: Lead) -> int | None:
    for index, (channel, name) in enumerate(zip(channels, names, strict=True)):
        own = {without_unit(channel.name).casefold(), name.casefold()} - {""}
        if isinstance(lead, str) and without_unit(lead).casefold() in own:
            return index
    if str(lead).isdecimal() and int(str(lead)) < len(channels):
        return int(str(lead))
    if lead is not None and str(lead).casefold() != ALL:
        raise InputError(f"it has no lead {lead!r}; choose from {', '.join(names)}")
    return None


def _likely(channels: Sequence[Channel], shown: list[str]) -> tuple[list[int], list[int]]:
    """Return the indices of channels named as an ECG, likeliest first, and of other candidates."""
    names = [each.name for each in channels]
    unknown = [index for index, name in enumerate(names) if not OTHER.search(name)]
    named = [index for index, name in enumerate(names) if ECG.search(name)]
    named = [index for index in named if index in unknown] or named
    named.sort(key=lambda index: without_unit(names[index]).casefold() != "mlii")
    others = [] if any(map(BRAIN.search, names)) else [i for i in unknown if i not in named]
    if not named and not others:
        choices = ", ".join(shown)
        raise InputError(f"no channel is named as an ECG; if one is, give --lead from {choices}")
    return named, others


def _first_good(channels: list[Channel], named: int, fs: float | None) -> tuple[int, np.ndarray]:
    """Return the index and signal of the first channel that is not far worse than another.

    A channel that is not among the first `named` replaces one of those only if it is dead.
    """
    best, place, kept = (-1.0, 0.0), 0, np.empty(0)
    for index, channel in enumerate(channels):
        signal = _load(channel, fs)
        alive, spiky = min(2 * _share_alive(signal), 1), _share_spiky(signal, fs or channel.fs)
        alive *= 2 if index < named or is_spiky(signal) else 1
        is_peer = alive == best[0] and (index < named) == (place < named)
        if alive > best[0] or (is_peer and spiky > POORER and best[1] < POORER * spiky):
            best, place, kept = (alive, spiky), index, signal
        if best[0] == 2 and best[1] >= POORER:
            break
    return place, kept


def _together(
    named: list[tuple[str, Channel]], are_named: bool, fs: float | None, start: datetime | None
) -> Recording:
    """Stack the live channels that have the highest rate, in the first one's unit."""
    rate = max(each.fs or 0 for _, each in named)
    named = [(name, each) for name, each in named if (each.fs or 0) == rate]
    first, names, signals = named[0][1], list[str](), np.empty((0, 0))
    for name, channel in named:
        signal = _load(channel, fs)
        if not signals.size:
            signals = np.full((len(named), len(signal)), np.nan)
        if are_named or _share_alive(signal) or (not names and channel is named[-1][1]):
            units = [MILLIVOLTS.get(each.unit.lower()) for each in (channel, first)]
            signals[len(names), : len(signal)] = signal[: signals.shape[1]]
            signals[len(names)] *= units[0] / units[1] if units[0] and units[1] else 1
            names.append(name)
    lead, kept = ", ".join(names), signals[: len(names)].T
    return Recording(kept, _rate(first, fs), lead, first.unit, start, tuple(names))


def _rate(channel: Channel, fs: float | None) -> float:
    if not (rate := fs or channel.fs):
        raise InputError("it gives no sampling rate; give it with --fs")
    check_rate(rate)
    return float(rate)


def _load(channel: Channel, fs: float | None) -> np.ndarray:
    signal = np.asarray(channel.load(), np.float64)
    if (rate := fs or channel.fs or 0) > 0:
        check_length(len(signal), rate)
    return signal


def _share_alive(signal: np.ndarray) -> float:
    """Return the share of 256-sample blocks that are not flat; 0 if there are few levels."""
    whole = signal[: len(signal) // 256 * 256]
    pieces = whole.reshape(-1, 256) if len(signal) > 256 else signal[None]
    pieces = pieces[:: 1 + signal.size // INSPECTED]
    if len(np.unique(pieces[np.isfinite(pieces)])) < LEVELS:
        return 0
    return float(np.mean(np.fmax.reduce(pieces, axis=1) > np.fmin.reduce(pieces, axis=1)))


def _share_spiky(signal: np.ndarray, fs: float | None) -> float:
    """Return the share of pieces that have QRS-like spikes. A lead that is off has none."""
    step = max(round((fs or PIECE_FS) / PIECE_FS), 1)
    size = min(PIECE_S * PIECE_FS, len(signal) // step)
    starts = np.linspace(0, len(signal) - size * step, PIECES).astype(np.int64)
    pieces = (signal[at : at + size * step].reshape(size, step).mean(axis=1) for at in starts)
    return float(np.mean([is_spiky(each, PIECE_SPIKY) for each in pieces]))


def is_spiky(signal: np.ndarray, kurtosis: float = SPIKY) -> bool:
    values = signal[:INSPECTED][np.isfinite(signal[:INSPECTED])]
    if len(values) < 2 or not np.ptp(values):
        return False
    slopes = np.diff(values / np.ptp(values))
    return bool((slopes**4).mean() > kurtosis * (slopes**2).mean() ** 2)
