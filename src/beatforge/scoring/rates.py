"""From counts to percentages."""


def rates(tp: float, fp: float, fn: float) -> dict[str, float]:
    """Sensitivity, positive predictivity and F1, in percent; 0 where there is nothing to count."""
    shares = {"se": (tp, tp + fn), "ppv": (tp, tp + fp), "f1": (2 * tp, 2 * tp + fp + fn)}
    return {
        name: round(100 * float(part / max(whole, 1)), 3) for name, (part, whole) in shares.items()
    }
