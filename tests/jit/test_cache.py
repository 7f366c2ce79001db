import os
import shutil
import subprocess
import sys
from pathlib import Path

import cystiagent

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


def start(folder, cache):
    environment = os.environ | {"CYSTIAGENT_CACHE": str(cache)}
    command = [sys.executable, "-B", "probe.py"]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=True
    )


def test_the_cache_is_used_until_a_callee_changes_and_is_optional(tmp_path):
    shutil.copytree(Path(cystiagent.__file__).parent, tmp_path / "cystiagent")
    (tmp_path / "probe.py").write_text(PROBE)
    first, second = start(tmp_path, tmp_path / "cache"), start(tmp_path, tmp_path / "cache")
    assert "Compiling the probe" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "")

    callee = tmp_path / "cystiagent" / "engine" / "machinery" / "random.py"
    callee.write_text(callee.read_text().replace("np.uint64(31)", "np.uint64(29)"))
    edited = start(tmp_path, tmp_path / "cache")
    assert edited.stdout != first.stdout

    nowhere_to_write = start(tmp_path, tmp_path / "probe.py")
    assert nowhere_to_write.stdout == edited.stdout
    assert "CYSTIAGENT_CACHE" in nowhere_to_write.stderr
