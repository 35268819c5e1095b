"""The commands that the README and the manual show. bring-up.md and gstreamer.md are run by their areas."""
import os
import re
from pathlib import Path

import pytest
from doc_inputs import provide

from programs import BUILD, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUN_ELSEWHERE = {"bring-up.md", "gstreamer.md"}


def commands_of(page):
    text = re.sub(r" \\\n +", " ", page.read_text())
    shown = re.findall(r"^    (?:\$ )?((?:advstream|advctl|gst-launch-1.0) .*)", text, re.M)
    in_tables = re.findall(r"\| `([^`|]* -o out\.png)` \|$", text, re.M)
    is_synopsis = re.compile(r"\[[A-Z-]")
    return [line for line in shown if not is_synopsis.search(line)] + [f"advstream decode {line}" for line in in_tables]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands_of(page) and page.name not in RUN_ELSEWHERE], ids=lambda page: page.name
)
def test_commands_work(page):
    Path("testvectors").symlink_to(ROOT / "testvectors")
    env = os.environ | {"PATH": f"{BUILD / 'tools'}:{os.environ['PATH']}"}
    for command in commands_of(page):
        provide(command)
        # With no screen, FFmpeg stands in for its player.
        run("bash", "-eo", "pipefail", "-c", command.replace("ffplay -", "ffmpeg -v error -i - -f null -"), env=env)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
