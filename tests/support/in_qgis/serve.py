"""Run by QGIS at start: answer each request on standard input with the step that it names."""

import faulthandler
import json
import os
import select
import sys
import traceback
from importlib import import_module

import qgis.utils
from qgis.core import NULL
from qgis.PyQt.QtCore import QTimer

MODULES = ("project_steps", "toolbox_steps", "dock_steps", "timing_steps")

sys.path.insert(0, os.environ["STEPS"])
faulthandler.enable(sys.__stderr__)
replies = os.fdopen(int(os.environ["REPLIES"]), "w")
os.set_inheritable(replies.fileno(), False)
requests = os.fdopen(0)
errors = []


def record(kind, error, trace, *_arguments, **_named):
    """An exception in any slot fails the test, where QGIS would show a dialog."""
    errors.append("".join(traceback.format_exception(kind, error, trace)))


def to_plain(value):
    return None if value == NULL else str(value)


def serve():
    if select.select([requests], [], [], 0)[0]:
        if not (line := requests.readline()):
            os._exit(0)
        step, arguments, named = json.loads(line)
        value = None
        faulthandler.dump_traceback_later(100, file=sys.__stderr__)  # Say where a dialog blocks.
        try:
            home = next(each for each in map(import_module, MODULES) if hasattr(each, step))
            value = getattr(home, step)(*arguments, **named)
        except Exception:
            errors.append(traceback.format_exc())
        faulthandler.cancel_dump_traceback_later()
        print(
            json.dumps({"value": value, "errors": errors}, default=to_plain),
            file=replies,
            flush=True,
        )
        errors.clear()
    QTimer.singleShot(10, serve)


qgis.utils.showException = record
QTimer.singleShot(0, serve)
