"""What a step that can resume is told of this run of it. None of it changes the result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Attempt:
    name: str  # of its settings, data and code; unfinished work resumes only under the same one
    released_name: str = ""  # under which releases that did not track code filed the same work
    forced: bool = False  # whether it is asked for again though nothing has changed
    accelerator: str = "auto"
