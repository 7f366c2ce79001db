import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cystiagent
from cystiagent.jit.compiler import entry_point
from tests.common import command

PROBE = """
import numpy as np
from cystiagent.engine.machinery.random import draw
from cystiagent.jit.compiler import announce_compiling, entry_point

@entry_point
def probe(key):
    return draw(key, 1)

announce_compiling(probe, "the probe")
print(probe(np.uint64(5)))
"""


def start(folder, cache, **variables):
    environment = os.environ | {"CYSTIAGENT_CACHE": str(cache)} | variables
    probe = [sys.executable, "-B", "probe.py"]
    return subprocess.run(
        probe, cwd=folder, env=environment, capture_output=True, text=True, check=True
    )


def test_the_cache_is_used_until_a_callee_changes_and_is_optional(tmp_path):
    shutil.copytree(Path(cystiagent.__file__).parent, tmp_path / "cystiagent")
    (tmp_path / "probe.py").write_text(PROBE)
    first, second = start(tmp_path, tmp_path / "cache"), start(tmp_path, tmp_path / "cache")
    assert "Compiling the probe" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "")

    callee = tmp_path / "cystiagent" / "engine" / "machinery" / "random.py"
    callee.write_text(callee.read_text().replace("counter ^ _MIX", "counter + _MIX"))
    edited = start(tmp_path, tmp_path / "cache")
    assert edited.stdout != first.stdout

    nowhere_to_write = start(tmp_path, tmp_path / "probe.py")
    assert nowhere_to_write.stdout == edited.stdout
    assert "CYSTIAGENT_CACHE" in nowhere_to_write.stderr


def test_another_processor_gets_its_own_code(tmp_path):
    (tmp_path / "probe.py").write_text(PROBE)
    own = start(tmp_path, tmp_path)
    other = start(tmp_path, tmp_path, NUMBA_CPU_NAME="generic")
    assert "Compiling the probe" in other.stderr
    assert other.stdout == own.stdout
    assert len(list(tmp_path.glob("*/*.compiled"))) == 2


def triple(number):
    return 3 * number


def was_compiled(number=5):
    """As at a new start."""
    probe = entry_point(triple)
    assert probe(number) == 3 * number
    return bool(probe.stats.cache_misses)


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setenv("CYSTIAGENT_CACHE", str(tmp_path))
    assert was_compiled()
    (path,) = tmp_path.glob("*/*")
    return path


def test_a_damaged_file_is_compiled_again_and_mended(kept):
    whole = kept.read_bytes()
    code = whole.index(b"\x7fELF") + 64 if b"\x7fELF" in whole else len(whole) // 2
    flipped = [
        whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        for place in np.random.default_rng(1).integers(len(whole), size=5)
    ]
    zeroed = whole[:code] + bytes(512) + whole[code + 512 :]
    for damaged in (b"", whole[:10], whole[:-1], bytes(len(whole)), zeroed, *flipped):
        kept.write_bytes(damaged)
        assert was_compiled()
        assert not was_compiled()


def test_no_file_passes_for_another(kept):
    assert was_compiled(0.5)
    (other,) = set(kept.parent.iterdir()) - {kept}
    shutil.copy(other, kept)
    assert was_compiled()


def test_a_full_disk_is_only_a_note(kept, caplog):
    resource = pytest.importorskip("resource")
    kept.unlink()
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000, usual[1]))
    try:
        assert was_compiled()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert f"could not be kept in {kept.parent}" in caplog.text
    assert not list(kept.parent.iterdir())


def test_switching_the_compiler_off_gets_one_explanation(tmp_path):
    refused = subprocess.run(
        command("run"),
        cwd=tmp_path,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "NUMBA_DISABLE_JIT" in refused.stderr
    assert not list(tmp_path.iterdir())
