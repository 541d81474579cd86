#!/usr/bin/env python3
"""Times whole runs of `slp`, beside its peers where they are installed.

Usage: benches/compare.py [SECTION ...]. With no section it runs them all.
"""

import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release"
SCRATCH = tempfile.TemporaryDirectory()


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str


def scratch(name: str) -> Path:
    return Path(SCRATCH.name, name.replace(" ", "-"))


def measure(command: list[str], repeats: int = 3) -> Run:
    """The median time and the peak memory. Status 1, a definite no, counts as an answer."""
    times: list[float] = []
    for _ in range(repeats):
        with scratch("output").open("w") as output:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output)
            _, status, usage = os.wait4(process.pid, 0)
            times.append(time.perf_counter() - start)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1):
            raise SystemExit(f"{' '.join(command)} ended with status {process.returncode}")
    return Run(statistics.median(times), usage.ru_maxrss / 1024, scratch("output").read_text())


def slp(arguments: str, file: Path, repeats: int = 3) -> Run:
    return measure([str(RELEASE / "slp"), *arguments.split(), str(file), "--threads", "1"], repeats)


def family(description: str) -> Path:
    with scratch(description).open("w") as file:
        subprocess.run([RELEASE / "examples" / "families", *description.split()], stdout=file, check=True)
    return scratch(description)


def expanded(file: Path) -> tuple[str, list[str]]:
    """The variables and the entries of a file with one output, in a syntax that the peers share."""
    text = slp("expand", file, 1).output
    variables = text.split("\nvars ")[1].split("\n")[0].replace(" ", "")
    return variables, re.sub(r"[\s\[\]]", "", text.split("\nout ")[1].split("=")[1]).split(",")


def singular(script: str) -> Run:
    scratch("script").write_text(script + " quit;\n")
    return measure(["Singular", "-q", str(scratch("script"))], 1)


def determinants() -> None:
    for options in ("det", "det --parallel"):
        run = slp(options, family("generic 32"))
        print(f"{options} generic 32: {run.seconds:.2f} s, {run.output.splitlines()[0][2:]}")
    file = family("matrix 16 16 3 2")
    ours = slp("det --dense", file)
    print(f"det --dense matrix 16 16 3 2: {ours.seconds:.3f} s, {ours.megabytes:.0f} MB")
    if not shutil.which("Singular"):
        print("  Singular is not installed")
        return
    variables, entries = expanded(file)
    answer = ours.output.split("out det =")[1]
    peer = singular(f"ring r=0,({variables}),dp; matrix A[16][16]={','.join(entries)}; det(A)==({answer});")
    if peer.output.strip() != "1":
        raise SystemExit("Singular has another determinant")
    print(f"  Singular agrees in {peer.seconds:.1f} s: {peer.seconds / ours.seconds:.0f}x")


def ranks() -> None:
    file = family("low-rank 100 60 5")
    for options in ("rank", "rank --mulmuley"):
        run = slp(options, file)
        print(f"{options} low-rank 100 60 5: {run.seconds:.2f} s, {run.output.splitlines()[0][2:]}")


def large_files() -> None:
    for pattern in ("random-circuit {} 16", "zero-chain {}", "zero-layers {}"):
        small, large = (slp("zero", family(pattern.format(gates))) for gates in (10**6, 10**7))
        print(
            f"zero {pattern.format(10**7)}: {large.output.split()[1]} in {large.seconds:.1f} s, "
            f"{large.megabytes:.0f} MB, {large.seconds / small.seconds:.1f}x the time of a tenth"
        )


SECTIONS: dict[str, Callable[[], None]] = {
    "determinants": determinants,
    "ranks": ranks,
    "large-files": large_files,
}


def main() -> None:
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= set(SECTIONS):
        raise SystemExit(f"{__doc__}Sections: {', '.join(SECTIONS)}")
    subprocess.run(["cargo", "build", "--quiet", "--release", "--bins", "--example", "families"], cwd=ROOT, check=True)
    for name in chosen:
        SECTIONS[name]()


if __name__ == "__main__":
    main()
