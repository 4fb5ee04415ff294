"""nuboltz-plot"""

import argparse
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import NoReturn

import numpy as np

from . import _history_figures as of_history
from . import _snapshot_figures as of_snapshot
from ._comparison_figure import comparison
from ._files import ANGLES, AXES, InputError, Snapshot, read_history
from ._flavour_figure import crossings
from ._flow_figures import entropy, film, flow
from ._history_figures import History
from ._merger_figures import maps, processes
from ._panels import COLUMNS, Panel, Sheet, Skipped, save
from ._supernova_figure import Series, read_series, supernova
from ._view import View, choose_view

SNAPSHOT_FIGURES: dict[str, Callable[[View], Sheet]] = {
    figure.__name__: figure for figure in (
        of_snapshot.profiles, of_snapshot.slices, of_snapshot.spectra, of_snapshot.angles,
        of_snapshot.closure, crossings, maps, processes, entropy)}
HISTORY_FIGURES: dict[str, Callable[[History], Sheet]] = {
    "lightcurves": of_history.lightcurves, "collapse": of_history.collapse, "supernova": supernova,
    "flow": flow, "ledger": of_history.ledger}
FIGURES = [*SNAPSHOT_FIGURES, "comparison", *HISTORY_FIGURES, "film"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message.removeprefix("argument "))


def _position(words: str) -> list[float]:
    try:
        return [float(word) for word in words.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"got {words}, expected numbers between commas") from None


def _figure_names(words: str) -> list[str]:
    for name in words.split(","):
        if name not in FIGURES:
            raise argparse.ArgumentTypeError(f"got {name}, expected some of {','.join(FIGURES)}")
    return [name for name in FIGURES if name in words.split(",")]


def _parse(words: list[str]) -> argparse.Namespace:
    parser = _Parser(prog="nuboltz-plot", add_help=False,
                     description="Draws the output of a run, and ends by naming its overview.")
    add = parser.add_argument
    add("path", type=Path, metavar="OUTPUT_DIR", help="a run's folder, or one snapshot in it")
    add("-at", type=_position, metavar="A[,B[,C]]",
        help="the coordinates of the cell to show; profiles and slices pass through it")
    add("-species", default="nu_e", metavar="NAME", help="for panels that show one (nu_e)")
    add("-zoom", type=float, metavar="L", help="meridional maps reach so far from the origin")
    add("-figures", type=_figure_names, default=FIGURES, metavar="LIST",
        help=f"some of {', '.join(FIGURES)} (all)")
    add("-compare", type=Path, metavar="PATH",
        help="another run's folder or snapshot, or another code's CSV file, to draw over this run")
    add("-format", choices=["png", "pdf", "svg"], default="png", help="the overview is always png")
    add("-output", type=Path, metavar="DIR", help="where the figures go (OUTPUT_DIR/figures)")
    add("-help", "-h", "--help", action="help", help="print this")
    # argparse would take a position that starts with a minus sign for an option.
    while "-at" in words[:-1]:
        place = words.index("-at")
        words = [*words[:place], "-at=" + words[place + 1], *words[place + 2:]]
    return parser.parse_args(words)


def _snapshots(folder: Path, first: int = 0) -> list[Path]:
    """One for each time, in their order. Of the numbered ones, those from this index on."""
    numbered = [path for path in folder.iterdir() if re.fullmatch(r"snapshot_\d+\.h5", path.name)]
    numbered.sort(key=lambda path: (len(path.name), path.name))
    paths: dict[float, Path] = {}
    for path in [folder / "final.h5", folder / "failed.h5", *numbered[first:]]:
        if path.exists():
            with Snapshot(path) as snapshot:
                paths.setdefault(snapshot.time, path)
    return [paths[time] for time in sorted(paths)]


def _latest_snapshot(folder: Path) -> Path | None:
    return next(reversed(_snapshots(folder, -1)), None)


def _history(folder: Path, snapshot: Snapshot | None) -> History | None:
    path = folder / "history.csv"
    columns = read_history(path) if path.exists() else {}
    if not columns:
        return None
    if snapshot is None:
        return History(columns)
    symmetries = AXES[snapshot.coordinates][len(snapshot.axes):]
    return History(columns, snapshot.time_units, snapshot.units("mesh/x1_faces"),
                   sum(axis not in ANGLES for axis in symmetries))


def _compared(path: Path | None, stack: ExitStack) -> tuple[Snapshot | None, Series | None]:
    if path is None:
        return None, None
    if path.suffix in (".h5", ".hdf5"):
        return stack.enter_context(Snapshot(path)), None
    latest = _latest_snapshot(path) if path.is_dir() else None
    if latest is None:
        return None, read_series(path)
    snapshot = stack.enter_context(Snapshot(latest))
    return snapshot, read_series(path) if _history(path, snapshot) else None


def _sheet(name: str, view: View | None, history: History | None,
           other: tuple[Snapshot | None, Series | None]) -> Sheet:
    if name not in HISTORY_FIGURES:
        if view is None:
            raise Skipped("there is no snapshot")
        return comparison(view, other[0]) if name == "comparison" else SNAPSHOT_FIGURES[name](view)
    if history is None:
        raise Skipped("there are no rows of history.csv")
    return supernova(history, other[1]) if name == "supernova" else HISTORY_FIGURES[name](history)


def _draw(options: argparse.Namespace, folder: Path, snapshot: Snapshot | None,
          other: tuple[Snapshot | None, Series | None]) -> None:
    history = _history(folder, snapshot)
    if snapshot is None and history is None:
        raise InputError(f"{folder}: has no snapshot and no history.csv, expected a run's output")
    view = choose_view(snapshot, options.at, options.species, options.zoom) if snapshot else None
    run = title = folder.resolve().name
    if snapshot:
        title = f"{run}/{snapshot.path.name}, t = {snapshot.time:.5g} {snapshot.time_units}"
    target = options.output or folder / "figures"
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"-output: {target} cannot serve as a folder: {error.strerror}") from error

    overview: list[Panel] = []
    spare: list[Panel] = []
    has_film = False
    for name in options.figures:
        path = target / f"{name}.{'gif' if name == 'film' else options.format}"
        try:
            if name == "film" and view:
                film(view, lambda: _snapshots(folder), path)
                print(path, flush=True)
                has_film = True
                continue
            sheet = _sheet(name, view, history, other)
        except Skipped as reason:
            print(f"Skipped {name}: {reason}")
            path.unlink(missing_ok=True)  # It would be that of another run.
            continue
        save(sheet.panels, run if name in HISTORY_FIGURES else title, path)
        print(f"{path}: {sheet.remark}" if sheet.remark else path, flush=True)
        overview += sheet.leading
        spare += [panel for panel in sheet.panels if panel not in sheet.leading]
    if not overview and has_film:
        return
    if not overview:
        raise InputError(f"{options.path}: allows none of the figures {','.join(options.figures)}")
    save(overview + spare[:-len(overview) % COLUMNS], title, target / "overview.png")
    print(target / "overview.png")


def main() -> int:
    """Returns the exit code: 0 when done, 1 for a failure, 2 for bad input."""
    try:
        options = _parse(sys.argv[1:])
        is_folder = options.path.is_dir()
        path = _latest_snapshot(options.path) if is_folder else options.path
        # The state of a run that failed may hold infinities.
        with ExitStack() as stack, np.errstate(all="ignore"):
            _draw(options, options.path if is_folder else options.path.parent,
                  stack.enter_context(Snapshot(path)) if path else None,
                  _compared(options.compare, stack))
    except InputError as error:
        print(f"nuboltz-plot: {error}", file=sys.stderr)
        return 2
    except (OSError, MemoryError) as error:
        print(f"nuboltz-plot: {str(error) or 'out of memory'}", file=sys.stderr)
        return 1
    return 0
