"""A user's own classes, from a table of labels: of recordings, of episodes and of beats."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from beatforge.analysis.annotation import Annotation
from beatforge.analysis.corrections import DELETED
from beatforge.analysis.detection import as_finder
from beatforge.analysis.models import Classifier
from beatforge.analysis.prediction import labelled_beats
from beatforge.analysis.release import load_release
from beatforge.analysis.signals import Leads
from beatforge.errors import InputError
from beatforge.pipeline.config.data import LABELLED, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoiseCut
from beatforge.pipeline.data.labelled import LabelledRecording, load_labelled, load_split
from beatforge.pipeline.data.noise import NoiseBank, noise_gain, unmarked_power
from beatforge.pipeline.data.records import of_labelled
from beatforge.pipeline.results.inspection import Inspection, Scored
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun, Task, Validation
from beatforge.pipeline.tasks.beat_classes import BeatClasses
from beatforge.pipeline.tasks.detection import BEAT, Detection, detection_outcomes
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.runners.probabilities import probabilities_of
from beatforge.runners.windows import WindowClassifier
from beatforge.scoring.bootstrap import Counts, counts_of, mean_f1, with_intervals
from beatforge.scoring.labels import fit_offsets, summarise
from beatforge.scoring.outcomes import Outcomes, flags_of

SNR_DB = 12
COMPLETE = 0.9  # a table with this share of the beats that are found is taken to list all


class OwnLabels(Task, ABC):
    """Scored by each class's F1, on the test patients as they are and in electrode motion."""

    main_scores = ("test.mean_f1",)
    ours: ClassVar[Task] = Task()  # that scores such a model on the public databases

    @abstractmethod
    def outcomes(self, model: Any, runner: Any, recording: LabelledRecording) -> Outcomes: ...

    def classes(self, model: Any) -> Sequence[str]:
        return model.classes

    def are_exclusive(self, model: Any) -> bool:
        return True

    def unit(self, model: Any) -> str:
        return "beats"

    def validation(self, job: Job, data: Path) -> Validation:
        recordings = list(load_split(data, job, "validation"))

        def calibrate(runner: Any) -> dict[str, Any]:
            outcomes = Outcomes.pooled(self._outcomes(job, runner, recordings))
            return {
                "offsets": fit_offsets(outcomes, self.are_exclusive(job.model), len(recordings))
            }

        def counts(runner: Any) -> dict[str, Counts]:
            return {"clean": self._counts(job, recordings, self._outcomes(job, runner, recordings))}

        return Validation.of_counts(counts, calibrate=calibrate)

    def score_on(self, job: Job, runner: Any, data: Path, lists: Lists) -> float | None:
        if LABELLED not in lists:
            return self.ours.score_on(job, runner, data, lists)
        recordings = list(load_labelled(data, lists[LABELLED]))
        return mean_f1(self._counts(job, recordings, self._outcomes(job, runner, recordings)))

    def test_sets(self, job: Job, settings: Evaluation) -> list[NoiseCut]:
        return [NoiseCut.of(job.data, "test")]

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        job, clean = run.job, list(load_split(run.data, run.job, "test"))
        sets = {
            "test": self._outcomes(job, run.runner(), clean),
            f"test_em_{SNR_DB}dB": self._outcomes(job, run.runner(), _in_noise(run, clean)),
            "test_float": self._outcomes(job, run.runner("float"), clean),
        }
        metrics = {name: self._scores(job, clean, each) for name, each in sets.items()}
        scored = [
            Scored(each.patient, each.link, each.signals[0], each.fs, own)
            for each, own in zip(clean, sets["test"], strict=True)
        ]
        classes, unit = self.classes(job.model), self.unit(job.model)
        run.inspections.append(Inspection("The test patients", unit, classes, classes, scored))
        rows = [
            {"set": name, "class": label} | scores
            for name, own in metrics.items()
            for label, scores in own["classes"].items()
        ]
        write_table(run.out / "classes.csv", pd.DataFrame(rows).filter(regex="(?<!_interval)$"))
        return metrics

    def _outcomes(
        self, job: Job, runner: Any, recordings: Iterable[LabelledRecording]
    ) -> list[Outcomes]:
        if not (parts := [self.outcomes(job.model, runner, each) for each in recordings]):
            raise InputError(f"{job.name}: a split or a fold has no patient")
        return parts

    def _counts(
        self, job: Job, recordings: list[LabelledRecording], parts: list[Outcomes]
    ) -> Counts:
        pairs, classes = zip(recordings, parts, strict=True), self.classes(job.model)
        return counts_of((each.patient, *row) for each, own in pairs for row in own.counts(classes))

    def _scores(
        self, job: Job, recordings: list[LabelledRecording], parts: list[Outcomes]
    ) -> dict[str, Any]:
        scores = summarise(Outcomes.pooled(parts), self.classes(job.model))
        counts = self._counts(job, recordings, parts)
        classes = with_intervals(scores["classes"], counts, mean="")
        return with_intervals(scores, counts, rates=()) | {"classes": classes}


class WindowLabels(OwnLabels):
    """The labels of whole recordings, or episodes by their time."""

    def are_exclusive(self, model: Any) -> bool:
        return model.predicts == "label"

    def unit(self, model: Any) -> str:
        return "seconds" if model.predicts == "episodes" else "labels"

    def outcomes(
        self, model: Any, runner: WindowClassifier, recording: LabelledRecording
    ) -> Outcomes:
        logits, edges_s = runner(list(recording.of_leads(model.leads)), recording.fs)
        if model.predicts != "episodes":
            truth = labels_of(recording.annotation, model)
            whole = Outcomes.of_recording(truth.sum(axis=0) > 0, *runner.of_recording(logits))
            return whole.take(np.arange(len(truth)))
        found = [(edges_s[a], edges_s[b], model.classes[n]) for a, b, n in runner.episodes(logits)]
        own = Outcomes.of_episodes(recording.annotation.episodes, found, model.classes, edges_s[-1])
        rows = np.searchsorted(edges_s, own.times_s) - 1
        return own._replace(probabilities=probabilities_of(logits[rows], exclusive=False))


class BeatLabels(OwnLabels):
    """The classes of the shipped detector's beats. A missed or an extra beat counts as wrong."""

    ours = BeatClasses()

    def outcomes(self, model: Any, runner: Classifier, recording: LabelledRecording) -> Outcomes:
        leads = Leads([recording.signals[0]], recording.fs)
        beats, log_p = labelled_beats(load_release().runner("detector"), runner, leads)
        truth = flags_of((n for _, n in recording.annotation.beats if n != DELETED), model.classes)
        is_complete = len(truth) >= COMPLETE * len(beats)
        return Outcomes.of_beats(of_labelled(recording), truth, beats, np.exp(log_p), is_complete)

    def our_databases(self, job: Job) -> Sequence[str]:
        is_aami = set(self.classes(job.model)) <= set(AAMI_CLASSES)
        return self.ours.our_databases(job) if is_aami else ()


class BeatTimes(OwnLabels):
    """Where the beats are, for a detector."""

    ours = Detection()

    def classes(self, model: Any) -> Sequence[str]:
        return [BEAT]

    def outcomes(self, model: Any, runner: Any, recording: LabelledRecording) -> Outcomes:
        beats = as_finder(runner)(recording.signals[0], recording.fs)
        return detection_outcomes(runner, of_labelled(recording), beats)

    def validation(self, job: Job, data: Path) -> Validation:
        return super().validation(job, data)._replace(calibrate=None)

    def our_databases(self, job: Job) -> Sequence[str]:
        return self.ours.our_databases(job)


def labels_of(annotation: Annotation, model: Any) -> np.ndarray:
    """One row that flags each class; or none, if it must have one class and has not."""
    flags = np.array([[name in annotation.labels for name in model.classes]])
    return flags[: int(model.predicts != "label" or flags.sum() == 1)]


def _in_noise(run: EvaluationRun, clean: list[LabelledRecording]) -> Iterator[LabelledRecording]:
    rng = np.random.default_rng(0)

    @cache
    def noise_at(fs: float) -> np.ndarray:
        return NoiseBank(run.data, NoiseCut.of(run.job.data, "test"), fs).channels["em"][0]

    for each in clean:
        noise, (leads, length) = noise_at(round(each.fs)), each.signals.shape
        places = rng.integers(len(noise), size=(leads, 1)) + np.arange(length)
        gains = [[noise_gain(power, SNR_DB)] for power in unmarked_power(each.signals, each.fs)]
        yield replace(each, signals=each.signals + gains * noise.take(places, mode="wrap"))
