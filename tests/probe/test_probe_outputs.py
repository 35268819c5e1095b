"""The summary, the JSON and the page, with names that are not to be trusted."""
import base64
import json
import os
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import pixel_bus_model as model
from programs import BUILD, advstream, ffmpeg, run

NAMES = ["<script>x</script>", "a,b", "$(touch hit)", "it's", "\x1b[31mred", '"q"', "7", "\u009bé", "!x+y"]


@pytest.fixture
def planes():
    bus = model.mode("0x00")
    planes = model.to_planes(model.photograph(np.random.default_rng(3), 40, 640), bus)
    lines = list(model.drive(bus, planes, "long"))
    lines[15] = np.append(lines[15], lines[15][-8:])
    samples = model.gather(model.oversample(np.concatenate(lines), 4), [*range(23, 15, -1), model.LLC])
    model.write_sigrok(Path("-a 'b'; c.sr"), samples, NAMES)
    return planes


def probe(*options, **keywords):
    return advstream("probe", *options, "--", "-a 'b'; c.sr", **keywords).stdout


def test_the_summary_ends_with_a_command_that_a_shell_runs(planes):
    summary = probe().decode()
    assert "\x1b" not in summary and "\u009b" not in summary
    path = f"{BUILD / 'tools'}:{os.environ['PATH']}"
    run("sh", "-c", summary.splitlines()[-1].replace("out.png", "out.raw"), env=os.environ | {"PATH": path})
    assert Path("out.raw").read_bytes()[: 640 * 40] == planes[0].astype("u1").tobytes() and not Path("hit").exists()


def test_json_has_the_names_as_they_are(planes):
    assert json.loads(probe("--json"))["channels"][:4] == NAMES[:4]


def test_strict_fails_on_a_fault(planes):
    assert b"unstable-line" in probe("--strict", status=1)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def test_the_page_stands_alone_and_marks_the_damaged_line(planes):
    probe("--html", "page.html")
    page = Page(Path("page.html").read_text())
    assert NAMES[0] in page.text and not [tag for tag, attrs in page.tags if tag == "script" or "href" in attrs]
    assert [attrs["title"] for _, attrs in page.tags if attrs.get("class") == "damaged"] == ["line 10"]
    (source,) = [attrs["src"] for _, attrs in page.tags if "src" in attrs]
    png = base64.b64decode(source.removeprefix("data:image/png;base64,"))
    shown = ffmpeg("-i", "-", "-f", "rawvideo", "-", stdin=png)
    assert shown == advstream(*json.loads(probe("--json"))["args"], "--pix-fmt", "rgb24", "-f", "raw", "-o", "-").stdout


@pytest.mark.parametrize("content", [b"", b"\0", b"\xff" * 9999, np.random.default_rng(1).bytes(200000)], ids=len)
def test_any_readable_file_gets_an_answer(content):
    Path("in.bin").write_bytes(content)
    found = json.loads(advstream("probe", "in.bin", "--json", "--html", "page.html").stdout)
    assert found["args"] == [] and found["findings"] and found["length"] == len(content)
