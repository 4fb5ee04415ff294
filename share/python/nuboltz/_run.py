"""Runs the program nuboltz."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from ._errors import InputError, RunError
from ._files import Array, PathName, Snapshot, read_history
from ._options import arguments_of

RESULTS_LINE = "The results are in "


class Result:
    """A run's output folder. `summary` is its summary.json."""

    def __init__(self, folder: PathName) -> None:
        self.folder = Path(folder).absolute()
        try:
            self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(f"{self.folder}: holds no whole summary.json") from error

    @property
    def history(self) -> dict[str, Array]:
        return read_history(self.folder / "history.csv")

    def snapshot(self, name: str | int = "final") -> Snapshot:
        """Opens a snapshot by its name, such as "bounce", or by its number."""
        stem = name if isinstance(name, str) else f"snapshot_{name:04d}"
        return Snapshot(self.folder / f"{stem}.h5")


def _program() -> str:
    """The program that was built or installed with this package, or else the one on the PATH."""
    above = Path(__file__).absolute().parents
    beside = [folder / "bin" for folder in list(above)[2:5:2]]  # In a build, and in a prefix.
    scripts = [sysconfig.get_path("scripts"), sysconfig.get_path("scripts", f"{os.name}_user")]
    checkout = [folder / "build" / "bin" for folder in list(above)[3:4]]
    is_installed = above[1].name in ("site-packages", "dist-packages")
    folders = scripts if is_installed else list(map(str, beside + checkout))
    found = shutil.which("nuboltz", path=os.pathsep.join(folders + os.get_exec_path()))
    if found is None:
        raise RunError("the program nuboltz is neither installed with this package nor on the PATH")
    return found


def _launcher(ranks: int) -> list[str]:
    if ranks < 1:
        raise InputError(f"ranks: got {ranks}, expected at least 1")
    if ranks == 1:
        return []
    return [*shlex.split(os.environ.get("NUBOLTZ_MPIEXEC", "mpiexec")), "-n", str(ranks)]


def _folder(printed: str) -> str:
    """Where a run says that it has written, which an options file or a restart may have chosen."""
    for line in reversed(printed.splitlines()):
        if line.startswith(RESULTS_LINE):
            return line.removeprefix(RESULTS_LINE)
        if line.startswith("Stopped by"):
            return str(Path(shlex.split(line.partition("-restart ")[2])[0]).parent)
    raise RunError("the program has written no results")


def run(*words: Any, ranks: int = 1, quiet: bool = False, **options: Any) -> Result:
    """Runs the program, as in run(problem="hot_star", steady_state=True, mesh_cells=[64, 8]).

    Positional arguments are as typed in a shell. Raises InputError or RunError with the program's
    message. More than one rank start through mpiexec, or what NUBOLTZ_MPIEXEC names.
    """
    command = [*_launcher(ranks), _program(), *arguments_of(words, options)]
    lines: list[str] = []
    try:
        # os.environ lacks the variables that a Simulation's MPI may have set in this process.
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                   env=os.environ, text=True, errors="surrogateescape")
    except OSError as error:
        raise RunError(f"{command[0]}: {error.strerror}") from error
    with process:
        assert process.stdout is not None
        try:
            for line in process.stdout:
                lines.append(line)
                if not quiet:
                    sys.stdout.write(line)
                    sys.stdout.flush()
        except KeyboardInterrupt:
            process.send_signal(signal.SIGTERM)  # It writes a snapshot, and stops.
            sys.stdout.write(process.stdout.read())
            raise
    printed = "".join(lines)
    if process.returncode != 0:
        reasons = [line.partition("nuboltz: error: ")[2] for line in printed.splitlines()]
        kind = InputError if process.returncode == 2 and any(reasons) else RunError
        raise kind(next(filter(None, reasons),
                        f"nuboltz ended with code {process.returncode}: {printed[-2000:]}"))
    return Result(_folder(printed))
