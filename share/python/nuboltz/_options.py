"""Turns Python's arguments into options of the program."""

import os
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np


def _word(value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if np.ndim(value) > 0:
        return ",".join(map(_word, value))
    return str(np.asarray(value).item())


def arguments_of(words: Iterable[Any], options: Mapping[str, Any]) -> list[str]:
    """`words` are as typed in a shell, and come first. An option of None is left out."""
    arguments = [part for word in words
                 for part in (shlex.split(word) if isinstance(word, str) and word.startswith("-")
                              else [_word(word)])]
    # The other options override the file's, in whatever order they were given.
    for name, value in sorted(options.items(), key=lambda option: option[0] != "options_file"):
        if value is not None:
            arguments += ["-" + name] if value is True else ["-" + name, _word(value)]
    return arguments
