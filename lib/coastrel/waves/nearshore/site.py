"""A structure's site, and a storm as its toe feels it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import qmc

from coastrel.checks import Array
from coastrel.reliability.model.distribution import Distribution
from coastrel.waves.dispersion import GRAVITY, deep_length
from coastrel.waves.nearshore.levels import Water
from coastrel.waves.nearshore.surf import ToeWaves, exceeded_height, shoaling, surf_zone
from coastrel.waves.periods import convert_period

SHALLOWEST = 0.1  # m; a sampled level that would leave less water at the toe is raised to this
_ARRAYS = "offshore", "hs", "hmax", "tz", "level", "year"


@dataclass(frozen=True, eq=False)
class Storm:
    """Storms, one for each element of the arrays. Heights are in m, and at the toe."""

    site: "Site"
    offshore: Array  # the significant height as the record or the table has it
    hs: Array
    hmax: Array
    tz: Array  # the mean period, s
    level: Array  # of the still water, above the datum
    year: Array  # of the service life

    @property
    def depth(self) -> Array:
        """Of the water at the toe."""
        return self.site.depth + self.level

    @property
    def waves(self) -> Array:
        """How many there are."""
        return 3600 * self.site.duration / self.tz

    @property
    def h2(self) -> Array:
        """The height that 2% of the waves exceed."""
        return exceeded_height(self.hs, self.depth, self.site.bed_slope)

    @property
    def breaking(self) -> Any:
        """Whether a wave of 1.8 Hs would be too high for the depth."""
        return 1.8 * self.hs > 0.8 * self.depth

    def depth_over(self, level: float) -> Array:
        """The depth of water over a berm or a base at this level. One that is dry is just awash."""
        return np.maximum(self.level - level, SHALLOWEST / 2)

    def at_wall(self, base: float, berm: float, crest: float) -> dict[str, Array]:
        """The waves and the depths that `goda_load` needs, for a wall with these levels."""
        return {
            "hmax": self.hmax,
            "period": self.period("T1/3"),
            "depth": self.depth,
            "seaward_depth": self.depth + 5 * self.hs * self.site.bed_slope,
            "base_depth": self.depth_over(base),
            "berm_depth": self.depth_over(berm),
            "crest": np.maximum(crest - self.level, 0),
        }

    def period(self, kind: str) -> Array:
        """Such as "T1/3" or "Tm-1,0", in s. It is taken to be the same as offshore."""
        return convert_period(self.tz, "Tz", kind)

    def steepness(self, kind: str = "Tz") -> Array:
        """Hs at the toe over the deep-water wavelength at this kind of period."""
        return self.hs / deep_length(self.period(kind))

    def map(self, function: Callable[..., Any], *others: "Storm") -> "Storm":
        """With `function` applied to each of its arrays, and to the same array of the `others`."""
        arrays = {name: function(*(getattr(s, name) for s in (self, *others))) for name in _ARRAYS}
        return replace(self, **arrays)

    def __getitem__(self, index: Any) -> "Storm":
        return self.map(lambda values: values[index])


@dataclass(frozen=True, eq=False)
class Site:
    """All that turns an offshore height into a storm at the toe."""

    steepness: Distribution  # of the offshore waves, at the mean period
    water: Water
    depth: float  # of the toe below the datum, m
    bed_slope: float = 0.02
    rise: float = 0.0  # of the sea by the end of the life, m
    duration: float = 6.0  # of a storm, h
    at_toe: bool = False  # whether the heights are already those at the toe
    wave_depth: float | None = None  # in which they were measured, if that is not deep water, m
    shelter: float = 1.0  # the share of the offshore height that refraction and shelter leave
    trend: float = 0.0  # the share by which the heights have grown at the end of the life
    age: float = 0.0  # the years of a life that are past; the rise and the trend begin after them

    def __post_init__(self) -> None:
        if self.depth + self.water.lowest <= SHALLOWEST:
            raise ValueError(
                f"The toe is dry: depth is {self.depth:g} m, which puts the bed at "
                f"{0 - self.depth:+g} m, and low water is at {self.water.lowest:+.2f} m. The "
                "formulas need a toe under water. Give depth as a positive number of metres below "
                "the datum of the levels, or move the toe seaward."
            )

    @property
    def described(self) -> str:
        start = f"a depth of {self.wave_depth:g} m" if self.wave_depth else "deep water"
        way = f"come from {start} over a plane bed of 1:{1 / self.bed_slope:.3g}"
        return (
            f"The waves {'are given at the toe' if self.at_toe else way}, and the toe is "
            f"{self.depth:g} m below the datum. A storm peaks for {self.duration:g} hours, at a "
            f"mean steepness of {self.steepness.mean():.3f}. The sea rises by {self.rise:g} m."
        )

    def doubts(self, design_wave: float) -> list[str]:
        """What may mislead a design for this wave."""
        storm = self.storm(design_wave, self.design_levels(design_wave)[0])
        water, kept = self.water, storm.hs / (self.shelter * design_wave)
        no_tide = water.lowest == water.mean
        doubts = {
            "No tide was given, so storms scatter about the datum. If that is mean sea level, give "
            "tidal_range and surge, or levels.": no_tide,
            "No surge was given. Give surge, or measured levels.": not (
                no_tide or water.growth or water.measured
            ),
            f"The level's scatter of {water.std:g} m is large beside these waves, and rules the "
            "crest. Give your own level_std.": not water.measured and water.std > design_wave / 4,
            f"The mean level is {water.mean:+.1f} m, so the datum is not mean sea level. See that "
            "depth is measured from the same datum.": abs(water.mean) > 0.5,
            "The waves are near or above the limit of the depth, but at_toe keeps them as given. "
            "They do not break, nor grow with the tide, the surge or the rise. Offshore heights "
            "are better here.": self.at_toe and storm.breaking,
            f"Shoaling lowers the design wave by {1 - kept:.0%}, which is right only for heights "
            "from deep water. For a coastal buoy, give its wave_depth.": kept < 0.97
            and not (storm.breaking or self.wave_depth),
            "Goda's formulas are for beds of 1:100 or steeper. On a flatter bed they may err "
            "low.": not self.at_toe and self.bed_slope < 0.01 and storm.breaking,
        }
        return [doubt for doubt, holds in doubts.items() if holds]

    def berm_level(self, height: float | None = None) -> float:
        """Of a berm so high above the bed; by default 0.3 of the mean depth of the water."""
        deep = self.depth + self.water.mean
        if height is not None and not 0 < height < deep:
            raise ValueError(
                f"berm_height is {height:g} m, but the berm must lie under water, and the mean "
                f"depth is {deep:.3g} m. Give its height above the bed."
            )
        return (0.3 * deep if height is None else height) - self.depth

    def storm(
        self,
        offshore: ArrayLike,
        level: ArrayLike,
        steepness: ArrayLike | None = None,
        year: ArrayLike = 0.0,
    ) -> Storm:
        """Storms of these heights (m) at these levels (m), by default of the mean steepness."""
        steepness = self.steepness.mean() if steepness is None else steepness
        hs, level, steepness, year = np.broadcast_arrays(offshore, level, steepness, year)
        level = np.maximum(level, SHALLOWEST - self.depth)
        tz = np.sqrt(2 * np.pi * hs / (GRAVITY * steepness))
        if self.at_toe:
            toe = ToeWaves(self.shelter * hs, 1.8 * self.shelter * hs)
        else:
            significant = convert_period(tz, "Tz", "T1/3")
            deep = hs / shoaling(0, significant, self.wave_depth) if self.wave_depth else hs
            toe = surf_zone(self.shelter * deep, significant, self.depth + level, self.bed_slope)
        return Storm(self, hs, toe.hs, toe.hmax, tz, level, year)

    def design_levels(self, offshore: float) -> tuple[float, float]:
        """The level that one in ten such storms passes at the end of the life, and the level that
        one in ten falls below at its start."""
        luck = qmc.Sobol(3, seed=0).random(2**14).T
        high, low = self.water.levels(np.asarray(offshore), luck, np.zeros(2))
        return float(np.quantile(high, 0.9) + self.rise), float(np.quantile(low, 0.1))
