import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import coastrel as cr
from coastrel.io.ocean import ocean_file
from coastrel.io.site import read_record
from coastrel.waves import record

BUOY = ocean_file("buoy_a_1996_2005.txt.gz")


@pytest.fixture(scope="module")
def sea():
    return cr.read_waves(BUOY)


def test_a_record_of_days_or_of_summers_is_refused(sea, saved):
    with pytest.raises(ValueError, match=r"mine\.dat covers 12 days"):
        read_record(saved(sea["2001-03-01":"2001-03-12"].to_csv()))
    with pytest.raises(ValueError, match="months 1, 2, 3, 4, 11, 12"):
        read_record(saved(sea[sea.index.month.isin(range(5, 11))].to_csv()))


@pytest.mark.parametrize("kept", ["hours", "peaks"])
def test_a_list_of_storms_stands_for_the_years_between_them(sea, saved, kept):
    peaks = record.storm_peaks(sea["hs"], 2)
    path = saved((sea[sea["hs"] > 2] if kept == "hours" else sea.loc[peaks.index]).to_csv())
    storms = read_record(path)
    assert storms.years == pytest.approx(10, abs=0.1)
    assert "seems to list only storms" in storms.doubts[0]
    told = read_record(path, record_years=9.52)
    assert told.peaks.nlargest(10).equals(peaks.nlargest(10)) and 48 <= len(told.peaks) < 55
    assert told.years == 9.52 and "list" not in str(told.doubts)


def test_years_that_the_file_cannot_stand_for_are_doubted():
    assert (
        "record_years is 40, but the file spans 10.0"
        in read_record(BUOY, record_years=40).doubts[0]
    )
    assert len(read_record(BUOY, record_years=9.52).peaks) == 48


def test_a_patchy_record_is_not_taken_for_a_list(sea):
    working = np.random.default_rng(0).random(130) < 0.4
    assert not record.lists_storms(sea["hs"][working[(sea.index - sea.index[0]).days // 30]])
    assert not record.lists_storms(sea["hs"][(sea.index - sea.index[0]).days % 20 < 3])
    assert not record.lists_storms(sea["hs"].resample("7D").first())
    assert not record.lists_storms(sea["hs"].between_time("09:00", "15:00"))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_agencys_faulty_files_give_the_storms_of_the_clean_record(sea, tmp_path):
    rows = pd.DataFrame({"VHM0": sea["hs"], "VAVT": 1.2 * sea["period"], "VHM0_QC": 1})
    rows.loc["2001-07-10 03:00":"2001-07-10 04:00", "VHM0"] = 9.5, 9.1
    rows.loc["1999-08-02", ["VHM0", "VHM0_QC"]] = 12, 4
    for year, own in rows.groupby(rows.index.year):
        own.to_csv(tmp_path / f"{year}.csv")
    faulty, clean = read_record(tmp_path / "*.csv"), read_record(BUOY)
    assert "left out of the fit (2 in all): 9.50 m" in faulty.doubts[0]
    assert faulty.peaks.equals(clean.peaks)
    assert_allclose(*[(each.years, each.steepness.mean()) for each in (faulty, clean)], rtol=0.002)
