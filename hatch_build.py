"""Lays out a wheel, and where it can, compiles the order path with mypyc and the codec's C.

Without a C compiler, or with VISTULA_COMPILE=0, the wheel is plain Python and does the same. With
VISTULA_COMPILE=1, a failure to compile fails the build. An editable install is never compiled.
"""

import ast
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# A wheel adds one top-level name, as its user's project may have an `engine` or `gateway` too.
_INSIDE_THE_PACKAGE = {
    "engine": "vistula/_private/engine",
    "gateway": "vistula/_private/gateway",
    "marketdata": "vistula/_private/marketdata",
    "config": "vistula/data",
    "examples": "vistula/data/examples",
}
# The folders that every order passes through, each without its subfolders.
_ORDER_PATH = """
    engine engine/rulebook engine/model engine/book engine/pricing engine/trading engine/post_trade
    marketdata gateway gateway/codec gateway/session gateway/orders gateway/feeds
    vistula/venue vistula/storage vistula/runtime
""".split()  # noqa: SIM905
# Compiled, a msgspec struct would lose the annotations that its decoder needs, and a socket's
# protocol could have no subclass or stand-in written in Python, as a conformance run needs.
_UNCOMPILED_BASES = {"Struct", "asyncio.Protocol"}
# Both forms pass the tests with this release of mypyc.
_TOOLS = ["mypy~=2.5.0", "setuptools", "sortedcontainers-stubs"]
# Calls within a library are direct and can be inlined, and those into Python take one jump.
_LINUX_FLAGS = ["-fvisibility=hidden", "-fno-plt"]
_CHOICE = os.environ.get("VISTULA_COMPILE")


class WheelHook(BuildHookInterface):
    def dependencies(self):
        return [*_TOOLS, *self.metadata.core.dependencies] if _is_wanted() else []

    def initialize(self, version, build_data):
        if version == "editable":
            _link_package(Path(self.root, *self.build_config.dev_mode_dirs))
            return
        build_data["force_include"].update(_INSIDE_THE_PACKAGE)
        if not _is_wanted():
            return
        self._output = TemporaryDirectory()
        output = Path(self._output.name)
        if subprocess.run([sys.executable, __file__, output], cwd=self.root).returncode:
            if _CHOICE == "1":
                raise RuntimeError("the order path could not be compiled")
            self.app.display_warning("The order path could not be compiled, and stays Python.")
            return
        for path in output.rglob("*.so"):
            build_data["force_include"][str(path)] = _place_in_wheel(path.relative_to(output))
        build_data["infer_tag"], build_data["pure_python"] = True, False


def compiled_modules():
    """All on the order path, less those with a class that must stay Python."""
    paths = (path for folder in _ORDER_PATH for path in sorted(Path(folder).glob("[!_]*.py")))
    return [str(path) for path in paths if not _base_classes(path) & _UNCOMPILED_BASES]


def _link_package(folder):
    """An editable install puts this folder on the path, with the package and nothing else in it.
    An import hook would lose to any folder called `vistula`, and type checkers cannot follow it."""
    folder.mkdir(exist_ok=True)
    (folder / "vistula").unlink(missing_ok=True)
    (folder / "vistula").symlink_to("../vistula")


def _base_classes(path):
    classes = (each for each in ast.parse(path.read_bytes()).body if isinstance(each, ast.ClassDef))
    return {ast.unparse(base) for each in classes for base in each.bases}


def _place_in_wheel(path):
    top, *rest = path.parts
    return "/".join((_INSIDE_THE_PACKAGE.get(top, top), *rest))


def _is_wanted():
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    return _CHOICE == "1" or (_CHOICE != "0" and shutil.which(compiler) is not None)


def _compile_into(destination):
    from mypyc.build import mypycify
    from setuptools import Distribution, Extension

    with TemporaryDirectory() as scratch:
        extensions = mypycify(
            [f"--cache-dir={scratch}/cache", "--no-warn-unused-configs", *compiled_modules()],
            opt_level="2",
            debug_level="0",
            target_dir=f"{scratch}/c",
            group_name="vistula._compiled",
        )
        sources = sorted(map(str, Path("gateway/codec/wire").glob("*.c")))
        extensions.append(
            Extension("gateway.codec.wire.native", sources, extra_compile_args=["-O3", "-g0"])
        )
        for extension in extensions if sys.platform == "linux" else ():
            extension.extra_compile_args = [*extension.extra_compile_args, *_LINUX_FLAGS]
        build = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
        build.build_lib, build.build_temp = destination, f"{scratch}/objects"
        build.parallel = True  # each module has a small library, beside the one with the code
        build.ensure_finalized()
        build.run()


if __name__ == "__main__":
    _compile_into(sys.argv[1])
