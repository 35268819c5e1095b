"""Running our tools and other people's."""
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("ADVSTREAM_BUILD", ROOT / "build"))
SANITIZED = "ADVSTREAM_SANITIZED" in os.environ


def run(*command, status=0, stdin=b"", **options):
    """The finished process, with .stdout in bytes and .stderr in text."""
    done = subprocess.run([str(word) for word in command], input=stdin, capture_output=True, timeout=300, **options)
    done.stderr = done.stderr.decode(errors="replace")
    assert done.returncode == status, f"{command}: exit {done.returncode}: {done.stderr}"
    return done


def advstream(*arguments, **options):
    return run(BUILD / "tools" / "advstream", *arguments, **options)


def advctl(*arguments, **options):
    return run(BUILD / "tools" / "advctl", *arguments, **options)


def ffmpeg(*arguments, **options):
    return run("ffmpeg", "-v", "error", "-y", *arguments, **options).stdout


def stream_info(path, *keys):
    text = run(
        "ffprobe", "-v", "error", "-show_entries", "stream=" + ",".join(keys), "-of", "default=nw=1", path
    ).stdout
    return dict(line.split("=", 1) for line in text.decode().splitlines())
