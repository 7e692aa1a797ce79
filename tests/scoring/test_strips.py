import pytest

from beatforge.scoring.strips import confusion, summarise


def test_the_score_is_the_mean_f1_of_all_verdicts_but_noisy():
    truths = ["normal", "normal", "af", "other", "noisy"]
    scores = summarise(confusion(truths, ["normal", "other", "af", "other", "af"]))
    assert [scores[name]["f1"] for name in ("normal", "af", "other", "noisy")] == pytest.approx(
        [66.667, 66.667, 66.667, 0]
    )
    assert scores["f1"] == pytest.approx(66.667)
