"""Puts the compiled C parts into the wheel, or into the checkout for an editable install."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        extensions = runpy.run_path(str(root / ".build" / "extensions.py"))
        self._scratch = tempfile.TemporaryDirectory()
        for package in extensions["EXTENSIONS"]:
            if version == "editable":
                extensions["build"](package, root / package)
            else:
                built = extensions["build"](package, Path(self._scratch.name))
                build_data["force_include"][str(built)] = f"{package}/{built.name}"
        build_data["pure_python"] = False
        build_data["infer_tag"] = True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
