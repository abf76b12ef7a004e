import numpy as np
import pytest
from numpy.testing import assert_allclose

from coastrel.io.site import read_wave_table

PERIODS, HEIGHTS = [1, 10, 50, 100], np.array([4.1, 5.8, 6.9, 7.4])
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def table(header, *columns, periods=PERIODS):
    return "\n".join(
        [header, *(",".join(map(str, r)) for r in zip(periods, *columns, strict=True))]
    )


@pytest.mark.parametrize(
    "text",
    [
        table("return_period,hs", HEIGHTS),
        table("ARI (yrs),Hm0 [ft]", HEIGHTS / 0.3048),
        table("재현빈도,유의파고(cm)", 100 * HEIGHTS, periods=[f"{T}년" for T in PERIODS]),
        table("RP,Hs (m)", HEIGHTS[::-1], periods=[f"1 in {T}" for T in PERIODS[::-1]]),
        table("RP,Hs,Tp upper,High water (m CD),H2% (m)", *[HEIGHTS] * 4) + "\nSource: a report",
        table("Return period,Hs", HEIGHTS).replace(",", ";").replace(".", ","),
    ],
)
def test_the_forms_of_a_table(text, saved):
    read = read_wave_table(saved(text))
    assert_allclose(read.rows["hs"], HEIGHTS)
    assert "10% was assumed" in read.doubts[0] and "no periods" in read.doubts[1]
    assert_allclose(read.fits()["weibull"].return_level(PERIODS), HEIGHTS, rtol=0.003)


@pytest.mark.parametrize(
    ("labels", "deviations"),
    [("low,high", [-1.96, 1.96]), ("Hs 5%,Hs 95%", [-1.645, 1.645]), ("Hs 84%", [0.994]),
     ("lower 90% (ft),upper 90% (ft)", [-1.645, 1.645])],
)  # fmt: skip
def test_each_kind_of_interval_gives_the_same_scatter(labels, deviations, saved):
    feet = HEIGHTS / 0.3048
    text = table(f"RP,Hs (ft),{labels}", feet, *(feet * np.exp(0.08 * z) for z in deviations))
    assert_allclose(read_wave_table(saved(text)).rows[["below", "above"]], 0.08, rtol=1e-3)


def test_periods_give_the_steepness_and_a_kink_is_doubted(saved):
    heights = np.array([4, 4.2, 6.9, 7])
    read = read_wave_table(saved(table("RP,Hs,Tp (s),std", heights, ["", 9, 12, 12], heights / 20)))
    assert_allclose(read.steepness.mean(), 6.95 / (1.5613 * 9.6**2), rtol=1e-3)
    (doubt,) = read.doubts_of(read.fits()["weibull"], 50, 50)
    assert "misses the table's 10-year wave" in doubt


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("RP,Hs", [4.1, 5.8, 6.9, 6.5]), "from 6.9 m at 50 years to 6.5 m at 100"),
        (table("RP,Hs", HEIGHTS, periods=[1, 10, 10, 50]), "10 years twice"),
        (table("Return period (months),Hs", HEIGHTS), "'months'"),
        (table("Year,Hs", HEIGHTS, periods=range(1996, 2000)), "twice the shortest"),
        (table("RP,Hs,std (%)", HEIGHTS, [8] * 4), "'%'"),
        (table("RP,Hs,Hs + 1 sigma", HEIGHTS, 1.1 * HEIGHTS), "0 to 0.4 times the height"),
        (table("RP,Hmax", HEIGHTS), "no columns for hs"),
        (table("RP,Hs", [410, 580, 690, 740]), "line 2: hs is '410'"),
    ],
)
def test_a_table_that_cannot_be_right_is_refused(text, words, saved):
    with pytest.raises(ValueError, match=words):
        read_wave_table(saved(text))
