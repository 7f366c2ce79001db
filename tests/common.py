"""What tests of several parts of the package share."""

import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
HOSTS = ("taeniasis", "pig_cysticercosis")
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}

posix_only = pytest.mark.skipif(
    os.name != "posix", reason="needs POSIX signals, limits, locks or pipes"
)


def command(*words):
    return [sys.executable, "-m", "cystiagent", *map(str, words)]


def same(results, tables):
    found = results.tables()
    return found.keys() == tables.keys() and all(found[name].equals(tables[name]) for name in found)
