"""Compiles the order path with mypyc when a wheel is built, where that can be done.

Without a C compiler, or with VISTULA_COMPILE=0, the wheel is plain Python and does the same. With
VISTULA_COMPILE=1, a failure to compile fails the build. An editable install is never compiled.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# None may define a msgspec struct, which would lose the annotations that its decoder needs.
_ORDER_PATH = {
    "engine": """
        admission auction_price book calendar checks collars contract_notes entry events exchange
        instrument level matching maximums memo modification money order_table orders placing
        prices removals running_total self_trade stops tape trades vocabulary""",
    "marketdata": "entries feed views",
    "gateway": """
        application client_orders connection contract_notes fields framing gap logon market_data
        market_entries message order_data order_entry order_fields parser proposals publisher pulse
        reports securities session signals throttle used_ids values""",
    "vistula": "fix_port peers sequencer storage/frames storage/journal storage/sent_index venue",
}
MODULES = [
    f"{package}/{name}.py" for package, names in _ORDER_PATH.items() for name in names.split()
]
# Both forms pass the tests with this release of mypyc.
_TOOLS = ["mypy~=2.5.0", "setuptools", "sortedcontainers-stubs"]
_CHOICE = os.environ.get("VISTULA_COMPILE")


class CompileHook(BuildHookInterface):
    def dependencies(self):
        return [*_TOOLS, *self.metadata.core.dependencies] if _is_wanted() else []

    def initialize(self, version, build_data):
        if version == "editable" or not _is_wanted():
            return
        self._output = TemporaryDirectory()
        output = Path(self._output.name)
        if subprocess.run([sys.executable, __file__, output], cwd=self.root).returncode:
            if _CHOICE == "1":
                raise RuntimeError("the order path could not be compiled")
            self.app.display_warning("The order path could not be compiled, and stays Python.")
            return
        for path in output.rglob("*.so"):
            build_data["force_include"][str(path)] = str(path.relative_to(output))
        build_data["infer_tag"], build_data["pure_python"] = True, False


def _is_wanted():
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    return _CHOICE == "1" or (_CHOICE != "0" and shutil.which(compiler) is not None)


def _compile_into(destination):
    from mypyc.build import mypycify
    from setuptools import Distribution

    with TemporaryDirectory() as scratch:
        extensions = mypycify(
            [f"--cache-dir={scratch}/cache", "--no-warn-unused-configs", *MODULES],
            opt_level="3",
            debug_level="0",
            target_dir=f"{scratch}/c",
            group_name="engine._compiled",
        )
        for extension in extensions if sys.platform == "linux" else ():
            extension.extra_compile_args = [*extension.extra_compile_args, "-fno-plt"]
        build = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
        build.build_lib, build.build_temp = destination, f"{scratch}/objects"
        build.ensure_finalized()
        build.run()


if __name__ == "__main__":
    _compile_into(sys.argv[1])
