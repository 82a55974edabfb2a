"""Puts the built JavaScript, and the packages that it needs, in the wheel. Run `npm ci` first."""

import json
import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent.parent
UNUSED = shutil.ignore_patterns("*.map", "*.ts", "*.mts", "*.cts", "node_modules", "prebuilds")


class WithJavaScript(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        if not (ROOT / "dist").is_dir():
            raise SystemExit("run `npm ci` in the checkout first")
        home = Path(self.build_lib, "accumulus", "js")
        shutil.rmtree(home, ignore_errors=True)
        locked = json.loads((ROOT / "package-lock.json").read_text())["packages"]
        needed = [path for path, entry in locked.items() if path and not entry.get("dev")]
        for path in ["dist", *needed]:
            if (ROOT / path).is_dir():
                shutil.copytree(ROOT / path, home / path, ignore=UNUSED, dirs_exist_ok=True)
        for name in ["package.json", "LICENSE"]:
            shutil.copy(ROOT / name, home)


setup(
    version=json.loads((ROOT / "package.json").read_text())["version"],
    cmdclass={"build_py": WithJavaScript},
)
