"""How far a mark may lie from the reference and still match."""

TOLERANCE_S = 0.15  # for a beat, inclusive
TOLERANCES_MS = {"p_on": 50, "p_off": 50, "qrs_on": 40, "qrs_off": 40, "t_on": 50, "t_off": 100}
