import argparse
import os
import platform
from importlib.metadata import version

from benchmarks import product, solvers, waits

parser = argparse.ArgumentParser(prog="python run.py benchmark")
parser.add_argument("--only", choices=("solvers", "waits", "product"))
parser.add_argument("--quick", action="store_true", help="leave out the runs of 1,000,000 items")
arguments = parser.parse_args()

packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas"))
print(
    f"{platform.system()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}"
)
if arguments.only in (None, "solvers"):
    solvers.run()
if arguments.only in (None, "waits"):
    waits.run(with_scale=not arguments.quick)
if arguments.only in (None, "product"):
    product.run(with_scale=not arguments.quick)
