"""Running GStreamer's programs with our plugin. A warning or a leaked object fails the test."""
import functools
import os
import re
import shlex
import subprocess
from pathlib import Path

from programs import BUILD, SANITIZED, advstream, run


@functools.cache
def environment():
    added = {
        "GST_PLUGIN_PATH": str(BUILD / "gst-plugin"),
        "GST_REGISTRY": str(BUILD / "tests" / "gstreamer" / "registry.bin"),
        "PATH": f"{BUILD / 'tools'}{os.pathsep}{os.environ['PATH']}",
        "LC_ALL": "C.UTF-8",
    }
    if SANITIZED:
        added["LD_PRELOAD"] = run("cc", "-print-file-name=libasan.so").stdout.decode().strip()
        added["ASAN_OPTIONS"] = "abort_on_error=1:detect_leaks=0"
    return os.environ | added


def gst(program, *arguments, **options):
    return run(f"gst-{program}-1.0", *arguments, env=environment(), **options).stdout.decode()


def launch(pipeline, *flags, **options):
    strict = environment() | {"GST_TRACERS": "leaks", "G_DEBUG": "fatal-warnings"}
    return run("gst-launch-1.0", *flags, *shlex.split(pipeline), env=strict, **options)


def output_of(pipeline, **options):
    """The bytes that leave the pipeline's last element, and their caps as a dictionary."""
    log = launch(pipeline + " ! filesink location=gst.out", "-v", **options).stdout.decode()
    caps = re.search(r"filesink0.GstPad:sink: caps = (.*)", log)[1]
    return Path("gst.out").read_bytes(), {"": caps.split(",")[0], **dict(re.findall(r"([\w-]+)=\(\w+\)([^,]+)", caps))}


def error_of(pipeline):
    """The first error on the bus."""
    done = subprocess.run(["gst-launch-1.0", *shlex.split(pipeline)], env=environment(), capture_output=True,
                          text=True, timeout=300)
    assert done.returncode in (1, 255), done.stderr  # 255 if the pipeline had not yet paused
    return re.search(r"ERROR: from element [^ ]+: (.*?)\nAdditional debug info", done.stderr, re.DOTALL)[1]


def arguments(properties):
    """The tool's spelling of "mode=0x54 yuv420=true"."""
    pairs = (word.split("=", 1) for word in properties.split())
    return [word for name, value in pairs for word in ([f"--{name}"] if value == "true" else [f"--{name}", value])]


def tool_output(command, capture, properties, output="tool.raw"):
    advstream(command, capture, *arguments(properties), "-o", output)
    return Path(output).read_bytes()
