import pytest

from tests.census.forms import as_text


@pytest.fixture
def saved(tmp_path):
    """Save text, or rows as CSV, and give the path."""

    def save(content, name="census.csv", encoding="utf-8"):
        text = content if isinstance(content, str) else as_text(content)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save
