"""What the entries under `models` in params.yaml share. Each system adds its own keys."""

import importlib.util
import sys
from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, PositiveFloat, model_validator

from beatforge.errors import InputError
from beatforge.pipeline.config.fields import (
    Count,
    DecibelRange,
    Decibels,
    Fraction,
    Name,
    NoiseKind,
    Percent,
    RecordName,
    Section,
    Seed,
    Share,
    optional,
)
from beatforge.runners.cycles import FORMS
from beatforge.runners.labels import AAMI_CLASSES, NOT_A_BEAT

Names = tuple[str, ...]
SHIPPED = "shipped"  # in place of a file or a model: one of the package's own


def module_file(name: str, key: str = "") -> Path:
    """The file of `module:Class`, which is installed or lies in the working folder."""
    module = name.partition(":")[0]
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    try:
        spec = importlib.util.find_spec(module)
    except ImportError:
        spec = None
    if not spec or not spec.origin:
        raise InputError(f"{key}no module {module!r} is installed, or lies in {here}")
    return Path(spec.origin)


class Network(Section):
    """A network of a system, or the user's `module:Class`. It checks its arguments itself."""

    model_config = ConfigDict(extra="allow")
    name: Annotated[str, Field(pattern=r"^(\w+|\w+(\.\w+)*:\w+)$")]

    @property
    def is_users(self) -> bool:
        return ":" in self.name


class Training(Section):
    epochs: Count
    examples_per_epoch: Count
    echoes: Count = 1
    validation_examples: Count
    batch_size: Count
    learning_rate: Annotated[float, Field(gt=0, le=1)]
    optimizer: Literal["adamw", "muon"] = "adamw"
    weight_decay: Share
    patience: Count | None = None
    threads: Count = 1
    loader_workers: Annotated[int, Field(ge=0, strict=True)] = 0

    @property
    def steps_per_epoch(self) -> int:
        return -(-self.examples_per_epoch * self.echoes // self.batch_size)


class Noise(Section):
    share: Share
    kinds: Annotated[dict[NoiseKind, PositiveFloat], Field(min_length=1)]
    snr_db: DecibelRange
    artefacts: Share = optional(0)  # of the examples get the bursts of a handheld device too


class Teacher(Section):
    model: Name  # of the same recipe, or `shipped`
    share: Share  # of each target that is the teacher's answer


class Gates(Section):
    max_int8_loss: Percent = 0
    min_f1: Percent


class Model(Section):
    role: ClassVar[str] = "detector"  # its place in a release
    default_task: ClassVar[str] = "beatforge.pipeline.tasks.detection:Detection"
    public: ClassVar[Names] = ("mitdb", "svdb", "ludb")  # that it can learn from
    untrained: ClassVar[Names] = ("gates", "detector", "task")  # training never reads these
    recipe: str
    databases: Annotated[dict[RecordName, PositiveFloat], Field(min_length=1)]
    exclude: tuple[str, ...] = ()
    detector: Name | None = None
    gates: Gates
    task: Annotated[str, Field(pattern=r"^\w+(\.\w+)*:\w+$")] | None = optional(None)
    tuned_by: Name | None = optional(None)
    repeat: Seed = optional(0)  # is added to the seed. A repeat only measures the noise of seeds

    @property
    def cores(self) -> int:
        return 1

    @property
    def own_detector(self) -> str | None:
        """The one that it is scored behind, unless that is the shipped one."""
        return None if self.detector == SHIPPED else self.detector

    @property
    def by_patient(self) -> bool:
        """Whether it keeps to `data.splits`, and so has never seen a test record."""
        return True

    @property
    def built_on(self) -> dict[str, str]:
        """By role, the models whose exports it learns from and runs behind."""
        return {}

    @property
    def scored_behind(self) -> dict[str, str]:
        """By role, further models that only its test scores need."""
        return {}

    @property
    def teachers(self) -> tuple[str, ...]:
        """The models whose exports only its training reads."""
        return ()

    @property
    def named_records(self) -> dict[str, set[str]]:
        """The keys that name records, each with its `database/record`s."""
        return {"exclude": set(self.exclude)}

    def uses(self, database: str, record: str) -> bool:
        return f"{database}/{record}" not in self.exclude


class NeuralModel(Model):
    takes_teacher: ClassVar[bool] = False
    runs_behind_shipped: ClassVar[bool] = False
    network_name: ClassVar[str]  # what params.yaml calls the system's `Network`
    shipped_recipe: ClassVar[str] = ""  # of the model that `shipped` means, if it is not its own
    network: Network
    training: Training
    noise: Noise
    start_from: str | None = optional(None)
    frozen: Names = optional(())  # the parts of the network that keep their weights
    teacher: Teacher | None = optional(None)

    @property
    def teachers(self) -> tuple[str, ...]:
        return (self.teacher.model,) if self.teacher and self.teacher.model != SHIPPED else ()

    @property
    def network_sizes(self) -> dict[str, int]:
        """Arguments that follow from the other settings, for a network that takes them."""
        return {}

    @property
    def teacher_share(self) -> float:
        return self.teacher.share if self.teacher else 0

    @model_validator(mode="after")
    def _teachable(self) -> Self:
        if self.teacher and not self.takes_teacher:
            raise ValueError(f"teacher: the recipe {self.recipe} cannot learn from one")
        return self

    @property
    def cores(self) -> int:
        return self.training.threads + self.training.loader_workers


class LabelledModel(NeuralModel):
    """It learns a user's own classes, from a table of labels."""

    public = ()
    classes: Annotated[tuple[str, ...], Field(min_length=1)]
    balance: Share  # an example is drawn by its class's count to the minus this

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len(set(self.classes)) < len(self.classes):
            raise ValueError("classes lists one twice")
        return self


class CycleModel(NeuralModel):
    """It labels each sample of a cycle. `held_out` splits the cycles in place of the patients."""

    role = "cycle_labeller"
    default_task = "beatforge.pipeline.tasks.cycles:CycleLabels"

    shrinkage: Literal["soft", "hard"] = optional("soft")
    held_out: Fraction | None = None

    @property
    def by_patient(self) -> bool:
        return not self.held_out

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(FORMS[self.network.model_dump()["classes"]]))


class Balancing(Section):
    method: Literal["none", "undersample", "time_shift", "weighted"]
    per_class: Count | None = None
    shift_s: Annotated[float, Field(gt=0, le=0.1)] = 0.02
    power: Share = 1
    keep: Literal["random", "first"] = optional("random")  # which beats of a class that is cut


class ByBeat(Section):
    test: Fraction
    validation: Fraction
    balance_first: bool = False

    @model_validator(mode="after")
    def _leaves_some(self) -> Self:
        if self.test + self.validation >= 1:
            raise ValueError("test and validation leave no beats to train on")
        return self


class NonBeats(Section):
    """Examples of what is no beat, found in the clean records and in noisy copies of them."""

    module: str  # whose `find(record, **arguments)` gives their positions
    arguments: dict[str, float]
    snr_db: Decibels


class ClassifierModel(NeuralModel):
    role = "classifier"
    default_task = "beatforge.pipeline.tasks.beat_classes:BeatClasses"
    detector: Name
    balancing: Balancing
    by_beat: ByBeat | None = None

    @property
    def by_patient(self) -> bool:
        return not self.by_beat

    @property
    def classes(self) -> dict[str, str]:
        """The WFDB symbols of each class, in the order of the network's outputs."""
        raise NotImplementedError

    @property
    def non_beats(self) -> NonBeats | None:
        return None

    @property
    def judged_classes(self) -> list[str]:
        """The classes whose mean F1 stands for the model."""
        return [name for name in self.classes if name != NOT_A_BEAT]


SyntheticRhythm = Literal[
    "atrial_ectopy",
    "supraventricular_run",
    "ventricular_run",
    "fibrillation",
    "sinus_arrhythmia",
    "ventricular_ectopy",
    "bundle_branch_block",
    "pacing",
    "junctional",
    "ectopic_pattern",
]


class Synthesis(Section):
    share: Share
    kinds: Annotated[dict[SyntheticRhythm, PositiveFloat], Field(min_length=1)]


class SynthesisModel(ClassifierModel):
    """It gives the AAMI classes, and learns from strips of recorded and synthetic rhythms."""

    public = (*Model.public, "ecg-arrhythmia")
    rewriting: Synthesis
    by_beat: None = None

    @property
    def classes(self) -> dict[str, str]:
        return AAMI_CLASSES

    @property
    def judged_classes(self) -> list[str]:
        return ["S", "V"]


class PublishedClassifierModel(ClassifierModel):
    jitter_s: Annotated[float, Field(ge=0, le=0.1)] = 0
