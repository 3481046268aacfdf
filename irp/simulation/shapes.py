"""The distributions of lead and repair times."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from irp._support.checks import FloatArray, one_of

SHAPES = ("exponential", "fixed", "lognormal")
DEFAULT_SPREAD = 1.5
MAX_SPREAD = 2.0  # past this, repairs too rare to be seen decide the mean wait


@dataclass(frozen=True)
class Shape:
    """The distribution of a duration with mean 1."""

    name: str
    variation: float  # c, the standard deviation over the mean

    @classmethod
    def named(cls, parameter: str, name: str, spread: float) -> "Shape":
        """The shape that the argument called `parameter` asks for; only a lognormal heeds `spread`."""
        variations = {"exponential": 1.0, "fixed": 0.0, "lognormal": spread}
        return cls(name, variations[one_of(parameter, name, SHAPES)])

    def quantile(self, uniform: FloatArray) -> FloatArray:
        """Durations by inversion, so that a long one stays long when the shape changes."""
        if self.name == "exponential":
            return -np.log1p(-uniform)
        if self.name == "fixed":
            return np.ones_like(uniform)
        log_variance = math.log1p(self.variation**2)
        return np.exp(math.sqrt(log_variance) * ndtri(uniform) - log_variance / 2)

    def remaining(self, random: np.random.Generator, count: int) -> FloatArray:
        """What is left of `count` durations that are under way at a random moment."""
        durations = self.quantile(random.random(count))
        if self.name == "exponential":
            return durations
        # A duration is met in proportion to its length, which scales a lognormal by 1 + c².
        return random.random(count) * durations * (1 + self.variation**2)
