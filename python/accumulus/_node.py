"""Keeps the Node process, and talks to it. `src/cli/bridge/server.ts` describes the messages."""

import atexit
import contextlib
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np

from ._arrays import NAMES, TYPES, Array, format_name

_HERE = Path(__file__).resolve().parent
# A wheel carries the JavaScript; in a checkout it is the project's own build.
_SERVER = (_HERE / "js" if (_HERE / "js").is_dir() else _HERE.parent.parent) / "dist/cli/bridge/server.js"
_GET_NODE = "get it from https://nodejs.org, or with `conda install -c conda-forge nodejs`"
_PIPE_BYTES = 1 << 20


class _Node:
    def __init__(self) -> None:
        node = shutil.which("node")
        if node is None:
            raise RuntimeError(f"accumulus needs Node 20 or later on PATH; {_GET_NODE}")
        version = subprocess.run([node, "--version"], capture_output=True, text=True).stdout.strip()
        if not re.match(r"v([2-9]\d|\d{3})\.", version):
            raise RuntimeError(f"accumulus needs Node 20 or later, and {node} is {version}; {_GET_NODE}")
        if not _SERVER.is_file():
            raise RuntimeError(f"{_SERVER} is missing; run `npm ci` in the checkout")
        # In a session of its own, it and its Yosys are ended together, and only by us.
        self.process = subprocess.Popen(
            [node, _SERVER, *TYPES],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        self.requests = cast(io.FileIO, self.process.stdin)
        self.replies = cast(io.FileIO, self.process.stdout)
        if sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.fcntl(self.requests.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def exchange(self, header: bytes, arrays: Sequence[Array]) -> tuple[dict[str, Any], list[Array]]:
        for piece in [len(header).to_bytes(4, "little") + header, *map(_bytes_of, arrays)]:
            rest = memoryview(piece)
            while rest:
                rest = rest[self.requests.write(rest) :]
        length = int.from_bytes(self._fill(bytearray(4)), "little")
        reply = json.loads(self._fill(bytearray(length)))
        results = [np.empty(listed["shape"], TYPES[listed["type"]]) for listed in reply["arrays"]]
        for result in results:
            self._fill(_bytes_of(result))
        return reply, results

    def _fill(self, buffer: Any) -> Any:
        rest = memoryview(buffer)
        while rest:
            count = self.replies.readinto(rest)
            if not count:
                raise BrokenPipeError
            rest = rest[count:]
        return buffer

    def release(self) -> None:
        self.requests.close()
        self.replies.close()

    def stop(self) -> None:
        """Gives it a moment to remove its unfinished files."""
        self.release()
        if sys.platform != "win32" and self.process.poll() is None:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                os.killpg(self.process.pid, signal.SIGTERM)
                self.process.wait(0.5)
        self.process.kill()
        self.process.wait()


def _bytes_of(array: Array) -> Any:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8)


_node: _Node | None = None
_lock = threading.Lock()


@atexit.register
def _stop() -> None:
    global _node
    node, _node = _node, None
    if node:
        node.stop()


def _leave_to_parent() -> None:
    global _node, _lock
    if _node:
        _node.release()
        _node.process.returncode = 0
    _node, _lock = None, threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)


def _exchange(header: bytes, arrays: Sequence[Array]) -> tuple[dict[str, Any], list[Array]]:
    global _node
    with _lock:
        # A process that was there before may have died while it was idle, so a new one gets a try.
        while True:
            is_new = _node is None
            node = _node = _node or _Node()
            try:
                return node.exchange(header, arrays)
            except OSError:
                _stop()
                if is_new:
                    raise RuntimeError(
                        f"the Node process ended with status {node.process.returncode}"
                    ) from None
            except BaseException:
                # As after Ctrl-C: the work must stop, and its reply must not answer the next call.
                _stop()
                raise


def call(name: str, arrays: Sequence[Array] = (), /, **options: Any) -> tuple[Any, list[Array]]:
    """Returns the reply's value and its arrays."""
    listed = [{"type": NAMES[array.dtype], "shape": array.shape, "size": array.nbytes} for array in arrays]
    header = _ENCODER.encode({"call": name, "options": library_options(options), "arrays": listed})
    reply, results = _exchange(header.encode(), arrays)
    if "error" in reply:
        raise RuntimeError(reply["error"]) if reply.get("isBug") else ValueError(_in_python(reply["error"]))
    for note in reply["notes"]:
        warnings.warn(_in_python(note), RuntimeWarning, stacklevel=3)
    return reply.get("value"), results


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.dtype | type):
        return format_name(value)
    raise ValueError(f"an option cannot be {value!r}")


_ENCODER = json.JSONEncoder(default=_plain, allow_nan=False)


def library_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are given, as the library spells them. `in` is a keyword here, so it is `inputs`."""
    return {_camel_case(name): value for name, value in options.items() if value is not None}


def _camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return ("in" if first == "inputs" else first) + "".join(word.title() for word in rest)


def _snake_case(name: str) -> str:
    words = re.sub(r"-|(?=[A-Z])", "_", name).lower()
    return re.sub(r"^in(?=$|_b$)", "inputs", words)


_SPELLINGS = re.compile(
    r"""no\ option\ "(?P<unknown>[\w-]+)"(?:;\ (?P<known>.*))?
    | "(?:[^"\\]|\\.)*"  # a user's own text stays
    | (?<![\w/.-])--(?P<flag>[a-z][a-z\d-]*)(?:\ <[^>]*>)?
    | `(?P<field>[\w-]+)`""",
    re.VERBOSE,
)


def _in_python(message: str) -> str:
    def respell(match: re.Match[str]) -> str:
        if match["unknown"]:
            known = re.sub(r"[\w-]+(?=`|,|$)", lambda name: _snake_case(name[0]), match["known"] or "")
            return f'no option "{_snake_case(match["unknown"])}"' + (known and f"; {known}")
        name = match["flag"] or match["field"]
        return f"`{_snake_case(name)}`" if name else match[0]

    message = message.replace("--tensor or FILE:NAME", "`name`").replace("--column or FILE:NAME", "`name`")
    return _SPELLINGS.sub(respell, message).replace("'`", "`").replace("`'", "`")
