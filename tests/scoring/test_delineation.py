from dataclasses import replace

import numpy as np
import pytest

from beatforge.pipeline.data.waves import AnnotatedLead
from beatforge.scoring.delineation import agreements, pool

BEAT = np.array([[-200, -150, -100], [-40, 0, 50], [150, 250, 350]], float)


@pytest.fixture
def lead():
    marks = np.concatenate([BEAT + at for at in (1000, 2000, 3000, 4000)])
    return AnnotatedLead(
        "ludb", "1", "ii", 1000, np.zeros(6000), np.tile(["p", "qrs", "t"], 4), marks
    )


def test_each_boundary_has_its_own_tolerance(lead):
    scores = pool([agreements(lead, lead.by_beat()[0] + 45)])
    assert [scores[point]["f1"] for point in ("p_on", "qrs_on", "t_off")] == [100, 0, 100]
    assert scores["f1"] == pytest.approx(400 / 6, abs=0.001)
    assert (scores["qrs_on"]["se"], scores["qrs_on"]["mean_ms"]) == (100, 45)


def test_extras_count_only_where_every_beat_is_marked(lead):
    points = lead.by_beat()[0]
    found = np.vstack([points, points[0] + 500, points[-1] + 1000])
    assert agreements(lead, found)["qrs_on"].counts[1] == 1
    assert "f1" not in pool([agreements(replace(lead, database="qtdb"), found)])


def test_an_unmarked_wave_is_absent_only_between_marked_ones(lead):
    kept = np.isin(np.arange(12), [0, 6, 11], invert=True)
    _, absent = replace(lead, kinds=lead.kinds[kept], marks=lead.marks[kept]).by_beat()
    assert absent.tolist() == [[False, False], [False, False], [True, False], [False, False]]
