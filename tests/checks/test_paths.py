import pytest

import cystiagent as ca


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "mine.toml").write_text('description = "At home"')
    assert ca.load_scenario("~/mine.toml").description == "At home"


@pytest.mark.parametrize("load", ["load_results", "load_village", "load_scenario"])
def test_a_name_that_only_starts_with_one_gets_a_plain_error(load):
    with pytest.raises(ca.InputError, match="nobodyhere"):
        getattr(ca, load)("~nobodyhere.h5")
