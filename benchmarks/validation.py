"""Regenerates the figures of docs/validation.md, in about 20 minutes on two cores.

Run with `python -m benchmarks.validation [PART ...]`. The parts on real villages need
CYSTIAGENT_REFERENCE_DATA.
"""

import sys

from benchmarks import agreement, fits, paper, ring_trial
from benchmarks.pages import regenerate

PARTS = {
    "agreement": agreement.table,
    "prevalence": paper.prevalence,
    "sensitivity": paper.sensitivity,
    "misses": fits.misses,
    "coverage": fits.coverage,
    "trial": ring_trial.trial,
}

if __name__ == "__main__":
    regenerate("validation.md", PARTS, sys.argv[1:])
