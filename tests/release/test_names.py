"""Options and properties that a release has had never go away."""
import os
import re

from programs import BUILD, ROOT, SANITIZED, run


def tool_names(tool):
    overview = run(BUILD / "tools" / tool, "--help").stdout.decode()
    for command in re.findall(r"^  ([a-z][\w-]*) ", overview.split("Commands:")[1].split("\n\n")[0], re.M):
        text = run(BUILD / "tools" / tool, command, "--help").stdout.decode()
        yield f"{tool} {command}", re.findall(r"^  (?:-., )?--([\w-]+)", text, re.M)


def element_names():
    env = os.environ | {"GST_PLUGIN_PATH": str(BUILD / "gst-plugin"), "GST_REGISTRY": "registry.bin"}
    for element in ("advvideodec", "advaudiodec", "advvideoenc"):
        text = run("gst-inspect-1.0", element, env=env).stdout.decode().split("Element Properties:")[1]
        yield element, re.findall(r"^  ([a-z][\w-]*) +:", text, re.M)


def test_released_names_are_still_there():
    has_plugin = (BUILD / "gst-plugin").exists() and not SANITIZED
    present = dict([*tool_names("advstream"), *tool_names("advctl"), *(element_names() if has_plugin else [])])
    released = [line.split(": ") for line in (ROOT / "abi" / "names.txt").read_text().splitlines()]
    assert len(released) > 30
    for owner, names in released:
        if has_plugin or " " in owner:
            assert set(names.split()) <= set(present[owner]), owner
