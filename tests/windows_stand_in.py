"""Runs xlwings' real COM server class and converters with Windows itself stubbed out.

It is a process of its own because the stubs cannot be undone. Requests and replies are pickles.
"""

import ctypes
import datetime
import pickle
import sys
from unittest.mock import MagicMock


def stub_windows():
    names = "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone"
    parts = (
        "win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy"
    )
    for name in [*names.split(), *parts.split(), "win32com.server.util"]:
        sys.modules[name] = MagicMock(__file__=name)
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(sys.modules["win32com.client"], name, type(name, (), {}))
    sys.modules["pywintypes"].TimeType = datetime.datetime
    sys.modules["win32com"].server.util.unwrap.side_effect = ValueError("not a COM object")
    ctypes.windll = ctypes.oledll = ctypes.PyDLL = MagicMock()


def serve():
    import xlwings

    stub_windows()
    from xlwings import _xlwindows, udfs

    for name in ("func", "arg"):
        setattr(xlwings, name, getattr(udfs, f"xl{name}"))
    engine = xlwings.Engine(impl=_xlwindows.engine)
    xlwings.engines.add(engine)
    xlwings.engines.active = engine
    from xlwings.com_server import XLPython

    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            reply = XLPython().CallUDF(*request)
        except Exception as error:
            reply = RuntimeError(repr(error))
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
