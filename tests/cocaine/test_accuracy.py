import pytest

from dosetrace._validation._cocaine_trials import free_living_days, share_found, standard_dose
from tests.recordings import false_events_per_field_day


@pytest.fixture(scope="module")
def days(data):
    return free_living_days(data)


def test_false_events_on_free_living_days(days):
    ours = false_events_per_field_day(days)
    assert ours <= 0.3
    assert ours < false_events_per_field_day(days, method="paper")


@pytest.mark.parametrize(("quiet", "least"), [(True, 0.95), (False, 0.8)])
def test_doses_laid_over_free_living_days(days, quiet, least):
    assert share_found(days, standard_dose, quiet=quiet, doses_per_day=20, seed=100) >= least
