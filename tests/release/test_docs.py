"""The commands that the README and the manual show. bring-up.md and gstreamer.md are run by their areas."""
import os
import re
from pathlib import Path

import numpy as np
import pytest
from doc_inputs import provide

from programs import BUILD, ROOT, ffmpeg, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUN_ELSEWHERE = {"bring-up.md", "gstreamer.md"}


def commands_of(page):
    """Each command, with the lines of output that follow it if it has a prompt."""
    text = re.sub(r" \\\n +", " ", page.read_text())
    blocks = re.finditer(
        r"^    (\$ )?((?:advstream|advctl|gst-launch-1.0) .*)(?(1)((?:\n    (?!\$ ).*)*))", text, re.M
    )
    shown = [(block[2], (block[3] or "").splitlines()[1:]) for block in blocks]
    in_tables = re.findall(r"\| `([^`|]* -o out\.png)` \|$", text, re.M)
    is_synopsis = re.compile(r"\[[A-Z-]")
    return [(line, output) for line, output in shown if not is_synopsis.search(line)] + [
        (f"advstream decode {line}", []) for line in in_tables
    ]


def is_printed(line, output):
    """Spacing does not count, and three dots stand for anything."""
    return re.search(".*".join(map(re.escape, " ".join(line.split()).split("..."))), " ".join(output.split()))


def pixels(path):
    return np.frombuffer(ffmpeg("-i", path, "-f", "rawvideo", "-pix_fmt", "rgb24", "-"), np.uint8).astype(int)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands_of(page) and page.name not in RUN_ELSEWHERE], ids=lambda page: page.name
)
def test_commands_work_and_give_what_is_shown(page):
    Path("testvectors").symlink_to(ROOT / "testvectors")
    env = os.environ | {"PATH": f"{BUILD / 'tools'}:{os.environ['PATH']}"}
    for command, shown in commands_of(page):
        provide(command)
        # With no screen, FFmpeg stands in for its player.
        script = command.replace("ffplay -", "ffmpeg -v error -i - -f null -")
        done = run("bash", "-eo", "pipefail", "-c", script, env=env)
        output = done.stdout.decode(errors="replace") + done.stderr
        assert [line for line in shown if not is_printed(line, output)] == [], output
    for picture in set(re.findall(r"\(images/decoded/(.*?)\)", page.read_text())):
        # The scene is drawn in floating point, so a few pixels may round the other way elsewhere.
        difference = np.abs(pixels(picture) - pixels(ROOT / "docs/images/decoded" / picture))
        assert difference.mean() < 0.01, f"{picture} is out of date; run docs/images/make.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
