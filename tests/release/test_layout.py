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


def test_headers_have_no_cycles():
    remaining = {str(path.relative_to(SOURCE)): set(includes(path)) for path in SOURCE.rglob("*.h")}
    while leaves := [name for name, needs in remaining.items() if not needs & remaining.keys()]:
        for name in leaves:
            del remaining[name]
    assert remaining == {}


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
