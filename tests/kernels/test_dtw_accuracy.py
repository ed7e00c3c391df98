import numpy as np
import pytest
from dtaidistance import dtw as peer
from dtaidistance import dtw_ndim as peer_of_channels

import dosetrace as dt
from dosetrace._validation._dtw import UCR_ERRORS, nearest_neighbour_error


@pytest.mark.parametrize(("name", "band"), UCR_ERRORS)
def test_nearest_neighbour_has_the_published_error(data, name, band):
    assert round(nearest_neighbour_error(data, name, band), 4) == UCR_ERRORS[name, band]


@pytest.mark.parametrize("band", [None, 0, 1, 7, 500])
@pytest.mark.parametrize("lengths", [(90, 90), (61, 140), (140, 61)])
def test_distance_equals_that_of_dtaidistance(lengths, band):
    rng = np.random.default_rng(0)
    a, b = (rng.normal(size=(length, 3)).cumsum(axis=0) for length in lengths)
    window = None if band is None else band + 1
    assert dt.kernels.dtw(a, b, band=band) == pytest.approx(
        peer_of_channels.distance(a, b, window=window, use_c=True), rel=1e-9
    )
    a, b = a[:, 0].copy(), b[:, 0].copy()
    assert dt.kernels.dtw(a, b, band=band) == pytest.approx(
        peer.distance(a, b, window=window, use_c=True), rel=1e-9
    )
