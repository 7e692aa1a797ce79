import pytest

from beatforge.analysis.stream.episodes import Debouncer


@pytest.mark.parametrize(
    ("flags", "episodes"),
    [
        ("..xx.xx..", []),
        (".xxx..x...", [(1, 6, False)]),
        ("xxx...xxxx.", [(0, 2, False), (6, 9, True)]),
    ],
)
def test_three_flags_in_a_row_begin_or_end_an_episode_from_their_first(flags, episodes):
    debouncer = Debouncer("kind", found := [], 3, 3)
    for sample, flag in enumerate(flags):
        debouncer.update(flag == "x", sample)
    assert [(each.start, each.end, each.ongoing) for each in found] == episodes
