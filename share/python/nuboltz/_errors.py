"""The two kinds of failure, which the program's exit codes 2 and 1 stand for."""


class InputError(Exception):
    """A file or an option is not as expected. The message names it."""


class RunError(Exception):
    """A run has failed."""
