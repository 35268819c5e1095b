#!/usr/bin/env python3
"""Makes the pictures in decoded/, each by the command that its page shows.

With a folder as its argument it leaves the captures there, to try the pages' commands on.
"""
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from captures import ADVSTREAM, MAKERS

IMAGES = Path(__file__).resolve().parent


def make_in(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    os.chdir(folder)
    for name, make in MAKERS.items():
        make(name)
    for page in IMAGES.parent.glob("*.md"):
        text = re.sub(r" \\\n +", " ", page.read_text())
        for arguments, picture in re.findall(r"^    (?:\$ )?advstream (decode .* -o (\S+\.png))$", text, re.M):
            if f"(images/decoded/{picture})" in text:
                subprocess.run([ADVSTREAM, *shlex.split(arguments)], check=True)
                shutil.copyfile(picture, IMAGES / "decoded" / picture)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make_in(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
