"""The catalogue of a site's storms. tests/cli/sweep/test_sweep.py kills it, and runs it on Dask."""

from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from command_line import coastrel, snapshot
from made_up_coast import SITE, STORMS, storm, write_coast

from coastrel.io.bathymetry import read_elevation
from coastrel.io.catalogue import choose_storms, read_catalogue, sources
from coastrel.io.tracks import read_track
from coastrel.waves.spectral import hindcast, sea_grid
from coastrel.waves.typhoon import Typhoon

NO_MEMORY = SimpleNamespace(available=0)


@pytest.fixture(autouse=True)
def coast(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_coast()


def test_a_coast_of_ones_own_from_its_files_to_its_catalogue(tmp_path, monkeypatch):
    command = [*STORMS, "--also", "Buoy", "-179.8", "-17.5", "--out", "out"]
    assert "3 storms of 2001 to 2010" in coastrel(*command)
    peaks, settings = read_catalogue("out")
    assert list(peaks.storm.unique()) == ["Ana 2001-02-01", "Ana 2003-02-01", "=Bo"]
    assert "\n'=Bo," in Path("out/catalogue.csv").read_text()
    assert "depths end in open sea" in settings["warnings"][0]
    assert list(peaks.place[:2]) == ["site", "Buoy"] and not peaks.sized.any()
    assert peaks.distance[0] == pytest.approx(0.75 * 111.2 * 0.951, abs=2)

    depth = sea_grid(read_elevation("bed.npz"), 10)  # one plain grid, and other hours
    track = Typhoon(read_track("tracks.csv", "Ana 2001"))
    waves = hindcast(track, depth, SITE, "2001-02-01", "2001-02-03").site
    peak = waves.isel(time=waves.hs.argmax("time"))
    assert peaks.loc[0, ["hs", "tp"]].tolist() == pytest.approx(
        [peak.hs.item(), peak.tp.item()], rel=0.08
    )
    assert peaks.direction[0] == pytest.approx(peak.direction.item(), abs=10)

    before = snapshot("out")
    assert "3 up to date, 0 to run" in coastrel(*command) and snapshot("out") == before
    write_coast(storm("Ana", 2001, 180.5), storm("Ana", 2003, 179), storm("Out", 2005, 182.3))
    with monkeypatch.context() as patch:
        patch.setattr("coastrel.waves.running.psutil.virtual_memory", lambda: NO_MEMORY)
        patch.setattr("coastrel.waves.spectral.grid.require_room", lambda *_: None)
        assert "1 done, 2 failed" in coastrel(*command, status=1)
    assert snapshot("out")["catalogue.csv"] == before["catalogue.csv"]
    assert sources(settings, peaks.storm) == ({}, None)  # a storm has left the file
    assert "1 up to date, 2 to run" in coastrel(*command)
    peaks, settings = read_catalogue("out")
    assert "centre stays outside the grid" in peaks.doubts.iloc[-1]
    Path("out/catalogue.csv").write_bytes(before["catalogue.csv"] + b"\n")
    assert "catalogue.csv is not as an earlier" in coastrel(*command, status=1)

    monkeypatch.chdir(tmp_path.parent)
    assert len(sources(read_catalogue(tmp_path / "out")[1], peaks.storm)[0]) == 3
    assert sources(settings, peaks.storm) == ({}, None)  # its paths were seen from the other folder


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("storms --site 126.5 33.35", "is on land"),
        ("storms --site 33.1 76", "outside the depths"),
        ("storms --site 130 36", "Give its own --tracks"),
        ("storms --years 1970 2000", "cover only 1980 to 2024"),
        ("storms --years 2000 1990", "earlier one first"),
        ("storms --also Inland 126.5 33.35", "further place (126.5, 33.35)"),
        ("storms --bathymetry bed.npz", "needs --site"),
        ("storms --also site 126 33", "a name of its own"),
        (" ".join(STORMS) + " --years 2005 2009", "No storm of those years"),
        (" ".join(STORMS) + " --tracks none.csv", "none.csv"),
    ],
)
def test_refusals(arguments, message):
    assert message in coastrel(*arguments.split(), "--out", "out", status=1)
    assert not Path("out").exists()


def test_the_shipped_storms_are_too_few_for_a_site_far_from_hwasun():
    assert not choose_storms((126.5, 33.1), "", None, (2002, 2002))[1]["warnings"]
    (warning,) = choose_storms((127.5, 34), "", None, (2002, 2002))[1]["warnings"]
    assert "missing beyond 158 km" in warning


def test_a_storm_is_near_between_its_fixes_and_an_unusable_one_is_named():
    between = storm("Fast", 2002, 180).iloc[[0, 2, 6, 8]]  # no fix is within 330 km
    write_coast(storm("Old", 1950, 180), between, storm("Blank", 2003, 180, wind=None))
    tracks, choice = choose_storms(SITE, "tracks.csv", 100, None)
    assert list(tracks) == ["Fast"] and choice["years"] == (1980, 2003)
    assert "Blank was left out" in choice["warnings"][0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.partition("storm,")[1] + text.partition("storm,")[2], "is missing"),
        (lambda text: text.replace("format = 1", "format = 2"), "Upgrade coastrel"),
        (lambda text: text.replace("\n", ",,\n"), "do not save it from a spreadsheet"),
        (lambda text: text.replace(",4.14,", ",,"), "not a catalogue"),
    ],
)
def test_a_damaged_catalogue_is_refused(change, message):
    shipped = Path(__file__).parents[2] / "data/ocean/hwasun_catalogue.csv"
    Path("mine.csv").write_text(change(shipped.read_text()))
    with pytest.raises(ValueError, match=message):
        read_catalogue("mine.csv")


@pytest.mark.parametrize("column", ["SID", "storm_id", "name", "remarks"])
def test_storms_of_one_season_are_kept_apart_whatever_names_them(column):
    first, second = storm("A", 2001, 180), storm("B" if "id" in column.lower() else "A", 2001, 179)
    second["time"] += pd.Timedelta("20D")
    write_coast(*(fixes.rename(columns={"name": column}) for fixes in (first, second)))
    with pytest.warns(UserWarning, match="not used") if column == "remarks" else nullcontext():
        tracks, _ = choose_storms(SITE, "tracks.csv", None, None)
    assert [track.lon.iloc[0] % 360 for track in tracks.values()] == [180, 179]


def test_what_cannot_be_used_is_named():
    write_coast(storm("A", 2001, 180), storm("A", 2001, 175))
    with pytest.raises(ValueError, match=r"None of the 1 storms.*two storms seem to be mixed"):
        choose_storms(SITE, "tracks.csv", None, None)
    faded = storm("Faded", 2002, 180, wind=[50, 50, *[None] * 7])
    write_coast(storm("A", 2001, 180), faded)
    (warning,) = choose_storms(SITE, "tracks.csv", None, None)[1]["warnings"]
    assert "Faded was left out. It has no wind or pressure while it is near" in warning
