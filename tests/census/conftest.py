from functools import partial

import pytest

from tests.census.forms import save_file


@pytest.fixture
def saved(tmp_path):
    return partial(save_file, tmp_path)
