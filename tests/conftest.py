"""Every test runs in its own empty folder, and may import the modules beside this file."""
import os
import signal
import sys
from collections import Counter
from pathlib import Path

import pytest

# A background job inherits SIGINT ignored, and would pass that on to the tools under test.
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).parent))


def pytest_collection_modifyitems(items):
    """With ADVSTREAM_CASE_STEP=N, every test runs, but only on every Nth of its cases."""
    step, seen, kept = int(os.environ.get("ADVSTREAM_CASE_STEP", 1)), Counter(), []
    for item in items:
        test = item.nodeid.split("[")[0]
        if seen[test] % step == 0:
            kept.append(item)
        seen[test] += 1
    items[:] = kept


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
