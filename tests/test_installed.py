"""The product as users get it: from a wheel, and through the example."""

import os
import subprocess
import sys
import sysconfig
import zipfile

from tests.fix_client import check
from tests.rules_index import ROOT


def run(*command, **keys):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=200, **keys
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_wheel_serves_the_sandbox_outside_the_checkout(serve, tmp_path):
    build = (sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path)
    run(*build, ROOT, env={**os.environ, "CC": "no-such-compiler"})
    [wheel] = tmp_path.glob("*-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    assert not (tmp_path / "site" / "config").exists()
    # With -S the checkout's editable install is out of sight, and only the dependencies remain.
    path = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    command = (sys.executable, "-S", "-m", "vistula")
    venue = serve(None, command=command, env={**os.environ, "PYTHONPATH": path})
    client = venue.log_on("BRK1")
    client.sell(5, "100")
    check([each for each in client.buy(5) if each[54] == "1"][:2], "150=0", "150=F")


def test_example_client_gets_a_fill_from_the_sandbox(serve, tmp_path):
    venue = serve(None)
    settings = (ROOT / "examples" / "client.cfg").read_text().replace("9878", str(venue.fix_port))
    (tmp_path / "client.cfg").write_text(settings)
    for _ in range(2):
        output = run(sys.executable, ROOT / "examples" / "client.py", "client.cfg", cwd=tmp_path)
        assert output.splitlines()[-1].startswith("Filled: ")
