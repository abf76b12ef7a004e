import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from coastrel.reliability.design_point import half_spaces


@pytest.mark.parametrize("fan", [0.02, 1, np.pi])
@pytest.mark.parametrize("count", [2, 3, 8])
def test_lines_in_a_plane_against_polar_quadrature(count, fan):
    """Nearly parallel lines, opposed ones, and more lines than variables."""
    rng = np.random.default_rng(count)
    beta = rng.uniform(0.5, 5, 40) + rng.uniform(0, 0.3, (count, 40))
    angle = rng.uniform(-fan, fan, (count, 40))
    alpha = -np.stack([np.cos(angle), np.sin(angle)], axis=1)
    cosine = np.cos(np.linspace(-np.pi, np.pi, 20_000, endpoint=False) - angle[..., None])
    beyond = np.exp(-((beta[..., None] / np.maximum(cosine, 1e-9)) ** 2) / 2)  # along each ray
    with np.errstate(all="ignore"):
        union, intersection = half_spaces.union(beta, alpha), half_spaces.intersection(beta, alpha)
    assert_allclose(stats.norm.sf(union), beyond.max(axis=0).mean(axis=1), rtol=0.005)
    assert_allclose(stats.norm.sf(intersection), beyond.min(axis=0).mean(axis=1), 0.02, 1e-20)
