"""The joint law of the height and period of single waves in one sea state.

Longuet-Higgins (1983), "On the joint distribution of wave periods and amplitudes in a random
wave field". With r = H/height, τ = T/period and q = 1 + (1 - 1/τ)²/ν²,

    f(r, τ) = 2 L r² exp(-q r²) / (√π ν τ²),    L = 2 / (1 + 1/√(1 + ν²)).

In that theory `height` is the root-mean-square height Hs/√2 (m), `period` the mean period
m0/m1 (s), and ν = √(m0 m2/m1² - 1) the spectral width. It assumes a narrow spectrum and linear
waves that do not break; the formulas hold for any ν > 0, and we refuse ν above 1.

The law factorises in two orders: `WavePeriod` then `HeightGivenPeriod`, or `WaveHeight` then
`PeriodGivenHeight`. Sampling sees no difference; FORM is far more accurate with the height first.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from coastrel.checks import Array, Shape, positive, require
from coastrel.reliability.model.distribution import Distribution, normal_from_tails, normal_logpdf


def _width(nu: ArrayLike) -> Array:
    nu = positive("The spectral width nu", nu)
    return require("The spectral width nu", nu, nu <= 1, "at most 1: the law is for narrow spectra")


def _top(nu: Array) -> Array:
    """1/√(1 + ν²), the value of w/√(1 + w²) at an endless period, where w = (1 - 1/τ)/ν."""
    return 1 / np.hypot(1, nu)


class WavePeriod(Distribution):
    """The marginal law of the period T (s). Its tail falls as 1/T², so it has no mean."""

    def __init__(self, *, period: ArrayLike, nu: ArrayLike) -> None:
        super().__init__(period=positive("The mean period", period), nu=_width(nu))

    def _from_normal(self, u: Array) -> Array:
        # With w = tan θ the cdf is (1 + sin θ)/(1 + top). Each tail has a form free of cancelling.
        period, nu = self.parameters.values()
        top = _top(nu)
        below, above = (1 + top) * special.ndtr(u), (1 + top) * special.ndtr(-u)
        sine, cosine = below - 1, np.sqrt(below * (1 - top + above))
        long = top**2 * (cosine + nu * sine) / (above * (top + sine))
        return period * cosine * np.where(sine > 0, long, 1 / (cosine - nu * sine))

    def _to_normal(self, x: Array) -> Array:
        period, nu = self.parameters.values()
        top, frequency = _top(nu), period / np.maximum(x, 0)
        angle = np.arctan2(nu, frequency - 1)  # θ + 90°
        gap = np.arctan2(nu * frequency, nu**2 + 1 - frequency)  # from θ to its largest value
        below = 2 * np.sin(angle / 2) ** 2
        above = 2 * np.sin(angle + gap / 2) * np.sin(gap / 2)
        return normal_from_tails(below / (1 + top), above / (1 + top))

    def _logpdf(self, x: Array) -> Array:
        period, nu = self.parameters.values()
        tau = x / period
        density = (
            nu**2 * tau / ((1 + _top(nu)) * period * ((nu * tau) ** 2 + (tau - 1) ** 2) ** 1.5)
        )
        return np.where((x <= 0) | (x == np.inf), -np.inf, np.log(density))

    def _has_moment(self, order: int) -> Any:
        return False


class HeightGivenPeriod(Distribution):
    """The law of the height H (m) given the period T (s): Maxwell's, of scale height/√q."""

    def __init__(
        self, T: ArrayLike, *, height: ArrayLike, period: ArrayLike, nu: ArrayLike
    ) -> None:
        detuning = 1 - positive("The mean period", period) / positive("The wave period T", T)
        scale = positive("The reference height", height) / np.hypot(1, detuning / _width(nu))
        super().__init__(scale=scale)

    def _from_normal(self, u: Array) -> Array:
        tail, upper = special.ndtr(-np.abs(u)), u > 0
        square = np.empty(u.shape)
        square[upper] = special.gammainccinv(1.5, tail[upper])
        square[~upper] = special.gammaincinv(1.5, tail[~upper])
        return self.parameters["scale"] * np.sqrt(square)

    def _to_normal(self, x: Array) -> Array:
        square = (np.maximum(x, 0) / self.parameters["scale"]) ** 2
        return normal_from_tails(special.gammainc(1.5, square), special.gammaincc(1.5, square))

    def _logpdf(self, x: Array) -> Array:
        scale = self.parameters["scale"]
        inside = np.log(4 * x**2 / (np.sqrt(np.pi) * scale**3)) - (x / scale) ** 2
        return np.where((x <= 0) | (x == np.inf), -np.inf, inside)


class WaveHeight(Distribution):
    """The marginal law of the height H (m): close to Rayleigh's, with slightly fewer low waves."""

    def __init__(self, *, height: ArrayLike, nu: ArrayLike) -> None:
        super().__init__(height=positive("The reference height", height), nu=_width(nu))

    def _from_normal(self, u: Array) -> Array:
        x = self.parameters["height"] * np.sqrt(-special.log_ndtr(-u))
        for _ in range(5):  # Newton's method on log x, from Rayleigh's value
            reached = self._to_normal(x)
            x = x * np.exp((u - reached) * np.exp(normal_logpdf(reached) - self._logpdf(x)) / x)
        return np.where(np.isinf(u), np.exp(u), x)

    def _to_normal(self, x: Array) -> Array:
        height, nu = self.parameters.values()
        r, top = np.maximum(x, 0) / height, _top(nu)
        rayleigh, narrow, wide = np.exp(-(r**2)), special.erf(r / nu), r / (nu * top)
        below = top * special.erf(wide) - rayleigh * narrow - np.expm1(-(r**2))
        above = top * special.erfc(wide) + rayleigh * (1 + narrow)
        return normal_from_tails(below / (1 + top), above / (1 + top))

    def _logpdf(self, x: Array) -> Array:
        height, nu = self.parameters.values()
        r = x / height
        inside = np.log(2 * r * (1 + special.erf(r / nu)) / ((1 + _top(nu)) * height)) - r**2
        return np.where((x <= 0) | (x == np.inf), -np.inf, inside)


class PeriodGivenHeight(Distribution):
    """The law of the period T (s) given the height H (m).

    The frequency period/T is normal about 1 with a deviation of ν/(√2 r), and cut off at zero.
    """

    def __init__(
        self, H: ArrayLike, *, height: ArrayLike, period: ArrayLike, nu: ArrayLike
    ) -> None:
        r = positive("The wave height H", H) / positive("The reference height", height)
        super().__init__(
            period=positive("The mean period", period), cut=np.sqrt(2) * r / _width(nu)
        )

    def _from_normal(self, u: Array) -> Array:
        period, cut = self.parameters.values()
        z = special.ndtri_exp(special.log_ndtr(u) + special.log_ndtr(cut))
        return period / np.maximum(1 - z / cut, 0)

    def _to_normal(self, x: Array) -> Array:
        period, cut = self.parameters.values()
        z = cut * (1 - period / np.maximum(x, 0))
        return special.ndtri_exp(special.log_ndtr(z) - special.log_ndtr(cut))

    def _logpdf(self, x: Array) -> Array:
        period, cut = self.parameters.values()
        inside = normal_logpdf(cut * (1 - period / x)) + np.log(cut * period / x**2)
        return np.where(x <= 0, -np.inf, inside - special.log_ndtr(cut))

    def _has_moment(self, order: int) -> Any:
        return False


def joint_pdf(
    H: ArrayLike, T: ArrayLike, *, height: ArrayLike, period: ArrayLike, nu: ArrayLike
) -> Array:
    """The joint density (1/(m s)) of height H (m) and period T > 0 (s)."""
    given_period = HeightGivenPeriod(T, height=height, period=period, nu=nu)
    return WavePeriod(period=period, nu=nu).pdf(T) * given_period.pdf(H)


def draw_waves(
    size: int | Shape, rng: np.random.Generator, *, height: float, period: float, nu: float
) -> tuple[Array, Array]:
    """Heights (m) and periods (s) of independent waves."""
    T = WavePeriod(period=period, nu=nu).from_normal(rng.standard_normal(size))
    scale = HeightGivenPeriod(T, height=height, period=period, nu=nu).parameters["scale"]
    return scale * np.sqrt(rng.standard_gamma(1.5, size)), T
