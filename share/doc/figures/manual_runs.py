"""What the scripts of the manual's figures share. They are run from the top of the project."""

import json
import subprocess
from pathlib import Path
from typing import Any

import h5py
import numpy as np


class Run:
    """The end of a run of one options file. Its folder is kept in output/manual, and used again."""

    def __init__(self, case: str, options: str = "") -> None:
        words = options.split()
        name = "_".join([case, *(Path(word).parent.name[-12:] + Path(word).name.lstrip("-")
                                 for word in words)])
        self.folder = Path("output/manual") / name
        self.path = self.folder / "final.h5"
        if not self.path.exists():
            subprocess.run(["build/bin/nuboltz", "-options_file", f"options/{case}.opts", *words,
                            "-output", self.folder, "-overwrite"], check=True,
                           stdout=subprocess.DEVNULL)
        self.summary: Any = json.loads((self.folder / "summary.json").read_text())
        self.faces = self["mesh/x1_faces"]
        self.middles = (self.faces[1:] + self.faces[:-1]) / 2

    def __getitem__(self, dataset: str) -> np.ndarray:
        with h5py.File(self.path) as file:
            return np.asarray(file[dataset])


def save(figure: Any, name: str) -> None:
    figure.savefig(Path(__file__).with_name(f"{name}.png"), dpi=85)
