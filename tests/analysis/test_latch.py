import pytest

from beatforge.analysis.stream.latch import Latch


@pytest.mark.parametrize(
    ("looks", "episodes"),
    [
        ("..xx.xx..", []),
        (".xxx..x...", [(1, 6, False)]),
        ("xxx...xxxx.", [(0, 2, False), (6, 9, True)]),
    ],
)
def test_three_looks_in_a_row_begin_or_end_an_episode_from_their_first(looks, episodes):
    latch = Latch("kind", 3, found := [])
    for sample, look in enumerate(looks):
        latch.look(look == "x", sample)
    assert [(each.start, each.end, each.ongoing) for each in found] == episodes
