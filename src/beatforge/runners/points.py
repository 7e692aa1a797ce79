"""The points that a delineator marks on each beat."""

POINTS = ("p_on", "p_peak", "p_off", "qrs_on", "qrs_off", "t_on", "t_peak", "t_off")
P, QRS, T = slice(0, 3), slice(3, 5), slice(5, 8)  # among the points
OPTIONAL_WAVES = (P, T)
