import os
from pathlib import Path

import pytest
from hypothesis import settings

# Every kernel checks its indices in the tests. This must be set before numba is imported.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of field data and NetLogo exports that belong to other people."""
    folder = os.environ.get("CYSTIAGENT_REFERENCE_DATA")
    if not folder:
        pytest.skip("CYSTIAGENT_REFERENCE_DATA is not set")
    return Path(folder)
