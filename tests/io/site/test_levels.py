import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from coastrel.io.site import read_levels

HOURS = pd.date_range("2020-01-01", periods=500, freq="h", name="time")
TIDE = pd.Series(1.5 * np.sin(np.arange(500) / 1.977), HOURS).round(3)
GAUGE = TIDE + 0.25
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("measured", "predicted", "scale"),
    [
        ("Verified (ft)", "Predicted (ft)", 0.3048),
        ("Obs (m)", "Tide (m)", 1),
        ("water level (m NAVD88)", "predicted tide (m NAVD88)", 1),
        ("조위(cm)", "예측조위(cm)", 0.01),
    ],
)
def test_the_level_and_the_tide_are_told_apart(measured, predicted, scale, saved):
    others = dict.fromkeys(
        ["Observed Hs (m)", "Tidal current (m/s)", "Surge (m)", "조위편차(cm)"], 1
    )
    path = saved(pd.DataFrame(others | {predicted: TIDE / scale, measured: GAUGE / scale}).to_csv())
    for found, right in (read_levels(path), GAUGE), (read_levels(path, predicted=True), TIDE):
        assert found.index.equals(HOURS)
        assert_allclose(found, right, atol=1e-9)


@pytest.mark.parametrize(
    ("unit", "scale", "bad"), [("mm", 1000, 9999), ("cm", 100, -99), ("m", 1, 9.999)]
)
def test_codes_and_spikes_are_no_levels(unit, scale, bad, saved):
    rows = (GAUGE * scale).round(3).rename("level")
    rows.iloc[100:130], rows.iloc[300] = bad, 7.5 * scale
    found = read_levels(saved(rows.to_csv()), unit=unit, timezone="Asia/Seoul")
    kept = GAUGE.drop(HOURS[np.r_[100:130, 300]])
    assert found.index.equals(kept.index - pd.Timedelta("9h"))
    assert_allclose(found, kept, atol=1e-9)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (TIDE.rename("Predicted (m)"), "Give the file as tide"),
        ((100 * GAUGE).rename("level"), "Give level_unit"),
        ((GAUGE + 176).rename("level (m)"), "datum is far"),
        (GAUGE[:100].rename("level (m)"), "span 4 days"),
        (pd.concat([GAUGE, TIDE]).rename("level (m)"), "one station"),
        (GAUGE.rename("Pegel (m)"), "Name one with level_column"),
    ],
)
def test_levels_that_would_mislead_are_refused(rows, words, saved):
    with pytest.raises(ValueError, match=words):
        read_levels(saved(rows.to_csv()))


def test_files_join_only_under_one_header(tmp_path):
    GAUGE[:250].rename("level (m CD)").to_csv(tmp_path / "a.csv")
    GAUGE[250:].rename("level (m CD)").to_csv(tmp_path / "b.csv")
    assert_allclose(read_levels(tmp_path), GAUGE)
    GAUGE[250:].rename("level (m MSL)").to_csv(tmp_path / "b.csv")
    with pytest.raises(ValueError, match="differ in their datum"):
        read_levels(tmp_path)
