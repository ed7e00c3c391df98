import pytest

import dosetrace as dt
from dosetrace._validation._smoking_trials import simulated_session


@pytest.fixture(scope="package")
def model():
    return dt.smoking.train(simulated_session(person=0, seed=0, hours=4)[0])
