"""Whether FORM alone would have done, and if not why, in plain words."""

import math
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Opinions:
    """What sampling, FORM and the search for design points say of one case."""

    tolerance: float
    system: bool
    beta: float
    cov: float  # of the rarer of Pf and 1 - Pf
    low: float
    high: float
    form_beta: float
    reason: str
    points: int
    nearest_beta: float
    joint_beta: float
    undefined: float  # the share of Pf that is a NaN margin
    doubted: bool  # the search for ways to fail was cut short

    def _ratio(self, beta: float, to: float) -> float:
        """Of two probabilities, on the side that sampling finds rare."""
        side = -1 if self.beta >= 0 else 1
        return math.exp(min(special.log_ndtr(side * beta) - special.log_ndtr(side * to), 700))

    @property
    def _excess(self) -> float:
        """FORM's error beyond the tolerance, in half-widths of the interval; NaN if unknown."""
        if math.isnan(self.form_beta) or math.isinf(self.beta):
            return math.nan
        ratio = self._ratio(self.form_beta, self.beta)
        return (abs(ratio - 1) - self.tolerance) / max(1.96 * self.cov * ratio, 1e-12)

    @property
    def _too_rough(self) -> bool:
        return abs(self._excess) < 1 and self.cov > self.tolerance / 2

    @property
    def _too_undefined(self) -> bool:
        return self.undefined > self.tolerance / 2 and not self._excess <= 0

    @property
    def agrees(self) -> bool:
        """Whether FORM is within the tolerance, as far as sampling can tell."""
        return self._excess <= 0 and not self._too_rough and not self.doubted

    def verdict(self) -> str:
        """The estimate, then the judgement of FORM."""
        if math.isnan(self.beta):
            return "The model is undefined at every sample, so Pf is unknown."
        return f"{self._estimate()} {self._judgement()}"

    def _estimate(self) -> str:
        if self.beta == math.inf:
            return f"No failure was found: Pf is below {self.high:.2g}, and may be zero."
        if self.beta == -math.inf:
            return f"Every sample failed: Pf is above {self.low:.7g}, and may be one."
        pf, low, high = map(_written, (special.ndtr(-self.beta), self.low, self.high))
        return f"Pf = {pf} (95% interval {low} to {high}), beta = {self.beta:z.2f}."

    def _judgement(self) -> str:
        if math.isnan(self.form_beta):
            if math.isinf(self.beta):
                return "FORM did not converge either."
            cause = self.reason.split(";")[0]
            return f"FORM alone would not have done: it did not converge ({cause})."
        its = f"its Pf of {_written(special.ndtr(-self.form_beta))}"
        if math.isinf(self.beta):
            return f"Sampling cannot confirm FORM, with {its}."
        if self.doubted:
            return f"There are more ways to fail than were found. FORM sees one, with {its}."
        if self._too_undefined:
            return (
                f"Of that, {100 * min(self.undefined, 1):.0f}% is where the model is undefined. "
                f"Mend that before judging FORM, with {its}."
            )
        if self._too_rough:
            return f"That is too rough to judge FORM, with {its}. Lower cov= or raise budget=."
        close_call = " That is a close call." * (abs(self._excess) < 1)
        if self.agrees:
            of = "" if self.beta >= 0 else " (of 1 - Pf)"
            within = f"{its} is within {100 * self.tolerance:g}%{of}"
            return f"FORM alone would have done: {within}.{close_call}"
        return f"FORM alone would not have done: {its} {self._miss()}.{close_call} {self._cause()}"

    def _miss(self) -> str:
        ratio = self._ratio(self.form_beta, self.beta)
        factor = max(ratio, 1 / max(ratio, 1e-300))
        size = (
            f"{100 * abs(ratio - 1):.0f}%"
            if factor < 2
            else f"{float(f'{factor:.2g}'):,.12g} times"
        )
        miss = f"{size} too {'high' if ratio > 1 else 'low'}"
        side = "unsafe" if self.form_beta > self.beta else "safe"
        return f"{'is' if self.beta >= 0 else 'puts 1 - Pf'} {miss}, on the {side} side"

    def _cause(self) -> str:
        if self.system:
            return "It takes each mode for one plane, and so misses curvature and further branches."
        causes = []
        if abs(self.nearest_beta) < abs(self.form_beta) - 0.02:
            nearest = f"the nearest has beta = {self.nearest_beta:.2f}"
            causes.append(f"It stopped at a point with beta = {self.form_beta:.2f}, but {nearest}.")
        if self.points > 1 and abs(self._ratio(self.joint_beta, self.nearest_beta) - 1) > 0.02:
            causes.append(f"The search found {self.points} design points, and FORM sees only one.")
        if not causes or abs(self._ratio(self.joint_beta, self.beta) - 1) > self.tolerance:
            also = " also" * bool(causes)
            causes.append(f"The limit state is{also} curved or kinked, where FORM takes a plane.")
        return " ".join(causes)


def _written(probability: float) -> str:
    """Three digits of the probability, or of its distance from one."""
    return f"1 - {1 - probability:.3g}" if 0.9 < probability < 1 else f"{probability:#.3g}"
