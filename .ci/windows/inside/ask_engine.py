"""Ask about the sample in the given folder as the QGIS panel does, and print the answer's summary."""

import json
import subprocess
import sys
from pathlib import Path

from quakeline.geo.sample.town import DATA


def ask(town: Path) -> object:
    data = town / DATA
    settings = {"network": f"{data}", "layer": "roads", "sources": f"{data}|bases"}
    settings |= {"zone": f"{data}|fault_zone", "magnitude": "7.5", "fragility": "road"}
    request = {"id": 0, "do": "answer", "command": "isolation", "settings": settings, "origins": {}}
    more = {"out": str(town / "パネル の答え.gpkg"), "archive": str(town / "答え.results")}
    words = [sys.executable, "-I", "-X", "utf8", "-m", "quakeline.plugin.cli.session", "ja"]
    with subprocess.Popen(
        words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as engine:
        assert engine.stdout
        print(json.dumps(request | more), file=engine.stdin, flush=True)
        last = next(each for each in map(json.loads, engine.stdout) if "stage" not in each)
    if engine.returncode or "reply" not in last:
        sys.exit(f"The engine said {last}, and ended with status {engine.returncode}.")
    return last["reply"]["summary"]


if __name__ == "__main__":
    print(json.dumps(ask(Path(sys.argv[1]))))
