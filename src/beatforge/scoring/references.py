"""The recordings that `beatforge score` is given, their reference, and the rules that follow."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from beatforge.analysis.annotation import Annotation
from beatforge.analysis.entries import Entry, TaskName, class_key, read_entries, task_of_entries
from beatforge.errors import InputError
from beatforge.io.kinds import record_path
from beatforge.io.labels import recording_at
from beatforge.runners.labels import AAMI_CLASSES, NOT_A_BEAT
from beatforge.scoring.annotations import CLASS_OF_SYMBOL, Annotations, read_annotations
from beatforge.scoring.classification import AAMI, BXB, Scheme
from beatforge.scoring.labellers import Labeller
from beatforge.scoring.records import Reference, Rules, Tally

SYMBOLS = tuple(CLASS_OF_SYMBOL)  # the classes of annotation files


class Case(NamedTuple):
    file: Path
    patient: str
    reference: Callable[[], Reference]

    def tallies(self, labellers: Sequence[Labeller], rules: Rules) -> list[Tally]:
        reference = self.reference()
        fs = reference.fs if isinstance(reference, Annotations) else None
        given = (each.label(self.file, fs) for each in labellers)
        return [rules.tally(reference, _spelled(each, rules.classes)) for each in given]


class References(NamedTuple):
    cases: dict[str, Case]  # by name
    task: TaskName = "beats"
    classes: Sequence[str] = SYMBOLS

    def rules(self, labellers: Sequence[Labeller], start_s: float, as_bxb: bool) -> Rules:
        """Raises InputError for a labeller that gives none of the classes."""
        symbols = labellers[0].symbols
        if self.task == "beats" and any(each.classes.get("beats") == [] for each in labellers):
            return Rules("beat times", [], None, start_s)
        if self.task == "beats" and symbols and set(self.classes) <= set(CLASS_OF_SYMBOL):
            if unlike := [each for each in labellers if each.symbols != symbols]:
                raise InputError(f"{unlike[0].name} has other classes than {labellers[0].name}")
            own = Scheme(symbols, [name for name in symbols if name != NOT_A_BEAT])
            scheme = own if symbols != AAMI_CLASSES else BXB if as_bxb else AAMI
            return Rules(self.task, list(scheme.classes), scheme, start_s)
        for each in labellers:
            given = each.classes.get("beats" if self.task == "beat times" else self.task)
            if given is None:
                raise InputError(f"the reference labels {self.task}, and {each.name} does not")
            if self.classes == SYMBOLS:
                others = ", ".join(name for name in given if name not in SYMBOLS)
                raise InputError(f"{each.name} gives {others}, which no WFDB annotation stands for")
            if self.classes and not set(map(class_key, given)) & set(map(class_key, self.classes)):
                problem = (
                    f"{each.name} gives {', '.join(given)}, and the reference has none of them"
                )
                raise InputError(f"{problem}; give a table with these classes as --reference")
        return Rules(self.task, self.classes, None, start_s)


def never_given(labeller: Labeller, rules: Rules) -> list[str]:
    """The classes of the reference that are scored by name, and that it has no name for."""
    given = set(map(class_key, labeller.classes.get(rules.task, ())))
    return [] if rules.scheme else [name for name in rules.classes if class_key(name) not in given]


def of_annotation_files(paths: list[Path], suffix: str) -> References:
    """Each record once, under its name, or under its path if two share a name."""
    records = {}
    for path in paths:
        is_folder = path.is_dir() and not record_path(path)
        if not (files := sorted(path.rglob(f"*.{suffix}")) if is_folder else [path]):
            raise InputError(f"{path} holds no .{suffix} file; choose another with --reference")
        for file in files:
            record = record_path(file) or file.with_name(file.name.removesuffix(f".{suffix}"))
            records[record.resolve()] = record
    distinct = len({record.name for record in records.values()}) == len(records)
    named = {record.name if distinct else str(record): record for record in records.values()}
    return References({n: Case(own, n, partial(_beats, own, suffix)) for n, own in named.items()})


def _beats(record: Path, suffix: str) -> Annotations:
    if not len((reference := read_annotations(record, suffix)).beats):
        raise InputError(f"{record}.{suffix} marks no beats; choose another with --reference")
    return reference


def of_table(paths: list[Path], table: Path) -> References:
    """Its recordings that are among `paths` or in those folders; with no `paths`, all."""
    entries = read_entries([table])
    task, chosen = task_of_entries(entries), list[Entry]()
    for path in paths:
        wanted = recording_at(path)
        if not (own := [each for each in entries if each.file.is_relative_to(wanted)]):
            raise InputError(f"{table} has no row for {path}; its `file` is relative to itself")
        chosen += own
    classes = [] if task == "beat times" else [n for each in entries for n in each.amounts(task)]
    cases = {n.name: Case(n.file, n.patient, partial(_listed, n)) for n in chosen or entries}
    return References(cases, task, list(dict.fromkeys(classes)))


def _listed(entry: Entry) -> Annotation:
    return entry.annotation


def _spelled(given: Annotation, classes: Sequence[str]) -> Annotation:
    """With the reference's spelling of each class."""
    spellings = {class_key(name): name for name in classes}

    def of(label: str) -> str:
        return spellings.get(class_key(label), label)

    beats, episodes = ([(*n[:-1], of(n[-1])) for n in each] for each in given[1:])
    return Annotation(list(map(of, given.labels)), beats, episodes)  # type: ignore[arg-type]
