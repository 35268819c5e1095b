"""The tree's rules about who may include whom."""
import re

import pytest

from programs import ROOT

LAYERS = {
    "base": 0,
    "kernels": 1,
    "chip": 2,
    "capture": 3,
    "color": 4,
    "video": 5,
    "audio": 5,
    "control": 5,
    "probe": 6,
    "check": 7,
    "open": 7,
}
SOURCE = ROOT / "libstream" / "src"


def includes(path):
    return re.findall(r'^#include "(.*)"', path.read_text(), re.M)


@pytest.mark.parametrize("folder", LAYERS)
def test_a_folder_includes_only_those_before_it(folder):
    allowed = {folder} | {other for other in LAYERS if LAYERS[other] < LAYERS[folder] and folder != "kernels"}
    paths = list((SOURCE / folder).rglob("*.[ch]"))
    assert (
        paths
        and [(path.name, name) for path in paths for name in includes(path) if name.split("/")[0] not in allowed] == []
    )


@pytest.mark.parametrize("folder", ["libstream/src", "tools", "gst-plugin"])
def test_no_files_include_each_other_in_a_circle(folder):
    """A source file and its header count as one. A kernel family's sources are all one unit already."""
    remaining = {}
    for path in (ROOT / folder).rglob("*.[ch]"):
        if "kernels" in path.parts and path.suffix == ".c":
            continue
        found = [
            next((at / name for at in (path.parent, ROOT / folder) if (at / name).exists()), path)
            for name in includes(path)
        ]
        remaining.setdefault(path.with_suffix(""), set()).update(other.with_suffix("") for other in found)
    assert remaining
    while leaves := [name for name, needs in remaining.items() if not (needs - {name}) & remaining.keys()]:
        for name in leaves:
            del remaining[name]
    while unused := [
        name for name in remaining if not any(name in needs - {other} for other, needs in remaining.items())
    ]:
        for name in unused:
            del remaining[name]
    assert [str(name.relative_to(ROOT)) for name in remaining] == []


@pytest.mark.parametrize("folder", ["tools", "gst-plugin", "examples"])
def test_users_of_the_library_see_only_its_public_headers(folder):
    paths = list((ROOT / folder).rglob("*.[ch]"))
    own = [ROOT / folder] + [path.parent for path in paths]
    assert (
        paths
        and [
            (path.name, name)
            for path in paths
            for name in includes(path)
            if not any((at / name).exists() for at in own)
        ]
        == []
    )
