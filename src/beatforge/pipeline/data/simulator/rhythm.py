"""When simulated beats come, and of what type."""

from dataclasses import dataclass

from numpy.random import Generator

SINUS, FIBRILLATION, BIGEMINY, PACED = "(N", "(AFIB", "(B", "(P"
EPISODE_S = (15, 40)
ECTOPIC_SHARES = {"A": 0.06, "V": 0.06, "F": 0.02}
PREMATURITY = {"A": 0.65, "V": 0.62, "F": 0.95}  # of the usual RR interval


@dataclass(frozen=True)
class Beat:
    time_s: float
    symbol: str  # as WFDB writes it
    rhythm: str


def draw_beats(duration_s: float, usual: str, rng: Generator, only: str = "") -> list[Beat]:
    """Episodes of sinus rhythm with ectopy between other ones, or `only` one rhythm, and plain.

    `usual` is the symbol of a conducted beat.
    """
    rr_s = rng.uniform(0.65, 1.05)
    beats = [Beat(rng.uniform(0.35, 0.6), usual, only or (PACED if usual == "/" else SINUS))]
    rhythm, change_s = beats[0].rhythm, rng.uniform(*EPISODE_S)
    while True:
        last = beats[-1]
        if last.time_s > change_s and rhythm != PACED and not only:
            rhythm = SINUS if rhythm != SINUS else str(rng.choice([FIBRILLATION, BIGEMINY]))
            change_s += rng.uniform(*EPISODE_S) / (1 if rhythm == SINUS else 2)
        symbol = usual if only == SINUS else _next_symbol(last.symbol, usual, rhythm, rng)
        if rhythm == FIBRILLATION:
            interval = rng.uniform(0.65, 1.25)
        else:
            pause = {"V": 1.38, "A": 1.1}.get(last.symbol, 1)
            interval = PREMATURITY.get(symbol, pause) * rng.normal(1, 0.02)
        time_s = last.time_s + max(interval * rr_s, 0.46)
        if time_s > duration_s - 0.45:
            return beats
        beats.append(Beat(time_s, symbol, rhythm))


def _next_symbol(last: str, usual: str, rhythm: str, rng: Generator) -> str:
    if last != usual or rhythm in (FIBRILLATION, PACED):
        return usual
    if rhythm == BIGEMINY:
        return "V"
    shares = [*ECTOPIC_SHARES.values(), 1 - sum(ECTOPIC_SHARES.values())]
    return str(rng.choice([*ECTOPIC_SHARES, usual], p=shares))
