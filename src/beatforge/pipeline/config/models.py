"""The entries of the `models` section of params.yaml, one class for each recipe."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, NonNegativeFloat, PositiveFloat, model_validator

from beatforge.analysis.classification import AAMI_CLASSES, NOT_A_BEAT
from beatforge.analysis.cycles import FORMS
from beatforge.dsp.wavelets import WAVELETS
from beatforge.pipeline.config.fields import (
    Count,
    DecibelRange,
    Decibels,
    Fraction,
    Name,
    NoiseKind,
    Percent,
    Records,
    Section,
    Share,
    optional,
)

Rewrite = Literal[
    "atrial_ectopy",
    "fibrillation",
    "sinus_arrhythmia",
    "ventricular_ectopy",
    "bundle_branch_block",
    "pacing",
]


class Network(Section):
    """A module of `networks`, or the user's `module:Class`. It checks its arguments itself."""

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
    patience: Count | None
    threads: Count = 1
    loader_workers: Annotated[int, Field(ge=0, strict=True)] = 0

    @property
    def steps_per_epoch(self) -> int:
        return -(-self.examples_per_epoch * self.echoes // self.batch_size)


class Noise(Section):
    share: Share
    kinds: Annotated[dict[NoiseKind, PositiveFloat], Field(min_length=1)]
    snr_db: DecibelRange


class Gates(Section):
    max_int8_loss: Percent = 0
    min_f1: Percent


class Model(Section):
    role: ClassVar[str] = "detector"
    public: ClassVar[tuple[str, ...]] = ("mitdb", "svdb", "ludb")  # that it can learn from
    recipe: str
    databases: Annotated[dict[Name, PositiveFloat], Field(min_length=1)]
    exclude: tuple[str, ...] = ()
    detector: Name | None = None
    gates: Gates
    tuned_by: Name | None = optional(None)

    @property
    def cores(self) -> int:
        return 1

    @property
    def by_patient(self) -> bool:
        """Whether it keeps to `data.splits`, and so has never seen a test record."""
        return True


class NeuralModel(Model):
    network: Network
    training: Training
    noise: Noise
    start_from: str | None = optional(None)

    @property
    def cores(self) -> int:
        return self.training.threads + self.training.loader_workers


class HeatmapModel(NeuralModel):
    recipe: Literal["heatmap"]
    threshold: Fraction
    crowded_threshold: Fraction | None = None


class DenoisingModel(NeuralModel):
    recipe: Literal["denoising"]
    reconstruction_weight: NonNegativeFloat
    threshold: Fraction
    paper_snr_db: Decibels


class QvatModel(Model):
    recipe: Literal["qvat"]
    k_grid: Annotated[tuple[Fraction, ...], Field(min_length=1)]
    search_back: bool
    paper_records: Annotated[Records, Field(min_length=1)]
    paper_minutes: Annotated[float, Field(gt=0.1, le=30)]


class Balancing(Section):
    method: Literal["none", "undersample", "time_shift", "weighted"]
    per_class: Count | None = None
    shift_s: Annotated[float, Field(gt=0, le=0.1)] = 0.02
    power: Share = 1


class ByBeat(Section):
    test: Fraction
    validation: Fraction
    balance_first: bool = False

    @model_validator(mode="after")
    def _leaves_some(self) -> Self:
        if self.test + self.validation >= 1:
            raise ValueError("test and validation leave no beats to train on")
        return self


class ClassifierModel(NeuralModel):
    role: ClassVar[str] = "classifier"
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
    def judged_classes(self) -> list[str]:
        """The classes whose mean F1 stands for the model."""
        return [name for name in self.classes if name != NOT_A_BEAT]


class Rewriting(Section):
    share: Share
    kinds: Annotated[dict[Rewrite, PositiveFloat], Field(min_length=1)]


class SequenceModel(ClassifierModel):
    recipe: Literal["sequence"]
    rewriting: Rewriting
    by_beat: None = None

    @property
    def classes(self) -> dict[str, str]:
        return AAMI_CLASSES

    @property
    def judged_classes(self) -> list[str]:
        return ["S", "V"]


class PublishedClassifierModel(ClassifierModel):
    jitter_s: Annotated[float, Field(ge=0, le=0.1)] = 0


class SegmentModel(PublishedClassifierModel):
    recipe: Literal["segment"]

    @property
    def classes(self) -> dict[str, str]:
        return {"normal": "NLRej", "abnormal": "/AEFJQSVaf"}


class NonQrs(Section):
    k: Fraction
    snr_db: Decibels


class SpectrogramModel(PublishedClassifierModel):
    recipe: Literal["spectrogram"]
    non_qrs: NonQrs | None = None

    @property
    def classes(self) -> dict[str, str]:
        beats = {"normal": "N", "rbbb": "R", "lbbb": "L", "fusion": "F", "pvc": "V"}
        return beats | ({NOT_A_BEAT: ""} if self.non_qrs else {})

    @property
    def image(self) -> tuple[int, int]:
        return tuple(self.network.model_dump()["image"])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.network.model_dump().get("classes") != len(self.classes):
            raise ValueError(f"network.classes must be {len(self.classes)}; non_qrs adds one to 5")
        if self.non_qrs and self.by_beat:
            raise ValueError("non_qrs is scored on unseen patients, so it cannot go with by_beat")
        return self


class WavesModel(NeuralModel):
    role: ClassVar[str] = "delineator"
    public: ClassVar[tuple[str, ...]] = ("ludb", "qtdb")
    recipe: Literal["waves"]
    detector: Name
    stretch: Annotated[float, Field(ge=0, le=0.5)]
    threshold: Fraction
    irregular_threshold: Fraction


class CyclesModel(NeuralModel):
    role: ClassVar[str] = "cycle_labeller"
    public: ClassVar[tuple[str, ...]] = ("qtdb",)
    recipe: Literal["cycles"]
    records: Annotated[Records, Field(min_length=1)]
    wavelet: Literal[WAVELETS]  # type: ignore[valid-type]
    held_out: Fraction | None = None
    noise: Noise | None = None  # type: ignore[assignment]

    @property
    def by_patient(self) -> bool:
        return not self.held_out

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(FORMS[self.network.model_dump()["classes"]]))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.network.model_dump().get("classes") not in list(FORMS):
            raise ValueError("network.classes must be 7 or 4")
        if self.noise:
            raise ValueError("noise is not added: its labels were made from the signal as it is")
        return self


AnyModel = Annotated[
    HeatmapModel
    | DenoisingModel
    | QvatModel
    | SequenceModel
    | SegmentModel
    | SpectrogramModel
    | WavesModel
    | CyclesModel,
    Field(discriminator="recipe"),
]
