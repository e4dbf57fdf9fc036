import pandas as pd
import pytest
from scipy import stats

import windbn as wb

SPEEDS = [4.1, 6.3, 7.7, 5.2, 9.8, 11.4, 8.0, 3.3]


def test_columns_called_a_and_k_do_not_keep_a_dated_record_from_being_read():
    table = pd.DataFrame({"wind_speed": SPEEDS, "A": 7.9, "K": 2.1})
    with pytest.raises(wb.DataError, match="scales and shapes"):
        wb.fit_wind(table)
    fit = wb.fit_wind(table.assign(time=pd.date_range("2020-01-01", periods=len(SPEEDS), freq="h")))
    shape, _, scale = stats.weibull_min.fit(SPEEDS, floc=0)
    assert (fit.scale, fit.shape) == pytest.approx((scale, shape), rel=1e-4)
