"""Knife moves on bars of many pieces, which are counted series by series, against plain sets."""

import random

import pytest

from cutcore._knives import count_moved, knives_at


def random_series(draw):
    series, end = [], draw.randrange(5)
    for _ in range(draw.randint(1, 6)):
        pitch, count = draw.choice([1, 2, 3, 4, 6, 7, 10]), draw.choice([1, 2, 30, 90])
        series.append(range(end + pitch, end + pitch * count + 1, pitch))
        end = series[-1][-1]
    return series


@pytest.mark.parametrize("seed", range(4))
def test_series_count_as_their_places_do(seed):
    draw = random.Random(seed)
    for _ in range(200):
        first, second = random_series(draw), random_series(draw)
        places, before = set().union(*first), set().union(*second)
        assert count_moved(knives_at(first), knives_at(second)) == len(places - before)
        assert knives_at(first) - knives_at(second) == places - before
        assert knives_at(first) == places
