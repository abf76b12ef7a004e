import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from coastrel.waves.measured import Agreement

HOURS = pd.date_range("2020-09-01", periods=25, freq="h")
MODEL = pd.DataFrame({"hs": 6 - abs(np.arange(25) - 14) / 4}, HOURS)
RECORD = pd.DataFrame({"hs": 5 - abs(np.arange(25) - 12) / 4}, HOURS)


@pytest.mark.parametrize(
    "record",
    [
        RECORD,
        RECORD["hs"].rename("height")[::-1],
        RECORD.tz_localize("UTC").tz_convert("Asia/Seoul"),
        RECORD.rename_axis("Time").rename(columns=str.title).reset_index(),
        RECORD.rename_axis("time").to_xarray(),
        RECORD.assign(tp="MM"),
        RECORD.resample("10min").interpolate(),
        pd.concat([RECORD, 2 * RECORD.shift(freq="30D")]),  # a later storm is no part of it
    ],
)
def test_ratio_and_lag(record):
    found = Agreement.of(MODEL, record)
    assert (found.peak_ratio, found.lag) == pytest.approx((1.2, 2))
    assert "ratio 1.20, 2 h late" in repr(found)


def test_the_rmse_and_the_plot():
    found = Agreement.of(MODEL, MODEL + 0.5)
    assert found.rmse == pytest.approx(0.5)
    assert [line.get_ydata().max() for line in found.plot().lines] == [6, 6.5]
    plt.close()


@pytest.mark.parametrize(
    ("model", "record"),
    [
        (MODEL, RECORD.drop(HOURS[11:16])),
        (MODEL, pd.Series([1, 2, 1.5], HOURS[:3])),  # the buoy dies long before
        (MODEL[:10], RECORD.mask(RECORD == 4.25, 3)),  # the run ends while the sea rises
    ],
)
def test_a_peak_that_the_record_or_the_run_may_miss_gets_a_warning(model, record):
    with pytest.warns(UserWarning, match="beside a gap"):
        Agreement.of(model, record)


@pytest.mark.parametrize(
    ("record", "error", "message"),
    [
        (RECORD.shift(freq="365D"), ValueError, "it runs from 2021-09-01"),
        (RECORD.replace(5, 99), ValueError, "hs .* is 99"),
        (RECORD.reset_index(drop=True), TypeError, "indexed by time"),
    ],
)
def test_refusals(record, error, message):
    with pytest.raises(error, match=message):
        Agreement.of(MODEL, record)
