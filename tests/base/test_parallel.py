import joblib
import pytest

import windbn as wb


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("backend", ["multiprocessing", "threading", "sequential"])
def test_jobs_under_a_back_end_that_the_user_chose(turbine, backend):
    vary = {"gearbox.scale": [6e4, 1e5]}
    with joblib.parallel_config(backend=backend):
        spread = wb.sweep(turbine, vary, jobs=2)
    assert spread.to_dict() == wb.sweep(turbine, vary).to_dict()
