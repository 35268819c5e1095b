"""Every test runs in its own empty folder, and may import the modules beside this file."""
import signal
import sys
from pathlib import Path

import pytest

# A background job inherits SIGINT ignored, and would pass that on to the tools under test.
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
