"""Random draws, each written as its definition."""

import math
import random


def rounded(value):
    """The nearest integer; halves go up."""
    return math.floor(value + 0.5)


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def poisson(self, mean):
        """How many arrivals of a unit-rate process come before time `mean`."""
        arrivals = 0
        time = self.expovariate(1)
        while time < mean:
            arrivals += 1
            time += self.expovariate(1)
        return arrivals

    def geometric(self, mean):
        """Trials up to and including the first success: 1, 2, ..."""
        trials = 1
        while not self.chance(1 / mean):
            trials += 1
        return trials

    def log_normal(self, median, log_sd):
        return median * math.exp(self.gauss(0, log_sd))

    def subset(self, items, share):
        """A random subset of exactly the rounded share."""
        return self.sample(items, rounded(share * len(items)))
