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
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun, Task, Validation
from beatforge.pipeline.tasks.beat_classes import BeatClasses
from beatforge.pipeline.tasks.detection import Detection
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.runners.probabilities import chosen
from beatforge.runners.windows import WindowClassifier
from beatforge.scoring.labels import Outcomes, fit_offsets, summarise
from beatforge.scoring.matching import compare

STEP_S = 0.25  # at which episodes are scored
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

    def validation(self, job: Job, data: Path) -> Validation:
        recordings = list(load_split(data, job, "validation"))

        def calibrate(runner: Any) -> dict[str, Any]:
            outcomes = self._pooled(job, runner, recordings)
            return {
                "offsets": fit_offsets(outcomes, self.are_exclusive(job.model), len(recordings))
            }

        def score(runner: Any) -> dict[str, float]:
            return {"clean": self.scores(job, runner, recordings)["mean_f1"] or 0}

        return Validation(score, calibrate)

    def score_on(self, job: Job, runner: Any, data: Path, lists: Lists) -> float | None:
        if LABELLED not in lists:
            return self.ours.score_on(job, runner, data, lists)
        return self.scores(job, runner, load_labelled(data, lists[LABELLED]))["mean_f1"]

    def test_sets(self, job: Job, settings: Evaluation) -> list[NoiseCut]:
        return [NoiseCut.of(job.data, "test")]

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        job, clean = run.job, list(load_split(run.data, run.job, "test"))
        metrics = {
            "test": self.scores(job, run.runner(), clean),
            f"test_em_{SNR_DB}dB": self.scores(job, run.runner(), _in_noise(run, clean)),
            "test_float": self.scores(job, run.runner("float"), clean),
        }
        rows = [
            {"set": name, "class": label} | scores
            for name, own in metrics.items()
            for label, scores in own["classes"].items()
        ]
        write_table(run.out / "classes.csv", pd.DataFrame(rows))
        return metrics

    def scores(
        self, job: Job, runner: Any, recordings: Iterable[LabelledRecording]
    ) -> dict[str, Any]:
        outcomes = self._pooled(job, runner, recordings)
        return summarise(outcomes, self.classes(job.model), self.are_exclusive(job.model))

    def _pooled(self, job: Job, runner: Any, recordings: Iterable[LabelledRecording]) -> Outcomes:
        if not (parts := [self.outcomes(job.model, runner, each) for each in recordings]):
            raise InputError(f"{job.name}: a split or a fold has no patient")
        return Outcomes.pooled(parts)


class WindowLabels(OwnLabels):
    """The labels of whole recordings, or episodes by their time."""

    def are_exclusive(self, model: Any) -> bool:
        return model.predicts == "label"

    def outcomes(
        self, model: Any, runner: WindowClassifier, recording: LabelledRecording
    ) -> Outcomes:
        logits, edges_s = runner(list(recording.of_leads(model.leads)), recording.fs)
        if model.predicts != "episodes":
            truth = labels_of(recording.annotation, model)
            mean = logits.mean(axis=0, keepdims=True)[: len(truth)]
            return Outcomes(truth, chosen(mean, self.are_exclusive(model)), mean)
        found, times_s = np.zeros(logits.shape, bool), np.arange(STEP_S / 2, edges_s[-1], STEP_S)
        for first, end, label in runner.episodes(logits):
            found[first:end, label] = True
        rows = np.searchsorted(edges_s, times_s) - 1
        truth = labels_at(recording.annotation, model.classes, times_s)
        return Outcomes(truth, found[rows], logits[rows])


class BeatLabels(OwnLabels):
    """The classes of the shipped detector's beats. A missed or an extra beat counts as wrong."""

    ours = BeatClasses()

    def outcomes(self, model: Any, runner: Classifier, recording: LabelledRecording) -> Outcomes:
        leads = Leads([recording.signals[0]], recording.fs)
        beats, logits = labelled_beats(load_release().runner("detector"), runner, leads)
        names = np.array([n for _, n in recording.annotation.beats if n != DELETED], str)
        return _matched(recording, names[:, None] == np.array(model.classes), beats, logits)

    def our_databases(self, job: Job) -> Sequence[str]:
        is_aami = set(self.classes(job.model)) <= set(AAMI_CLASSES)
        return self.ours.our_databases(job) if is_aami else ()


class BeatTimes(OwnLabels):
    """Where the beats are, for a detector."""

    ours = Detection()

    def classes(self, model: Any) -> Sequence[str]:
        return ["beat"]

    def outcomes(self, model: Any, runner: Any, recording: LabelledRecording) -> Outcomes:
        beats = as_finder(runner)(recording.signals[0], recording.fs)
        truth = np.ones((len(recording.annotation.times_s), 1), bool)
        return _matched(recording, truth, beats, np.zeros((len(beats), 1)), complete=0)

    def validation(self, job: Job, data: Path) -> Validation:
        return super().validation(job, data)._replace(calibrate=None)

    def our_databases(self, job: Job) -> Sequence[str]:
        return self.ours.our_databases(job)


def labels_of(annotation: Annotation, model: Any) -> np.ndarray:
    """One row that flags each class; or none, if it must have one class and has not."""
    flags = np.array([[name in annotation.labels for name in model.classes]])
    return flags[: int(model.predicts != "label" or flags.sum() == 1)]


def labels_at(annotation: Annotation, classes: Sequence[str], times_s: np.ndarray) -> np.ndarray:
    """For each of the sorted times, whether it lies in an episode of each class."""
    flags = np.zeros((len(times_s), len(classes)), bool)
    for *span_s, label in annotation.episodes:
        if label in classes:
            flags[slice(*np.searchsorted(times_s, span_s)), classes.index(label)] = True
    return flags


def _matched(
    recording: LabelledRecording,
    truth: np.ndarray,
    beats: np.ndarray,
    logits: np.ndarray,
    complete: float = COMPLETE,
) -> Outcomes:
    """A row for each listed beat that has one of the classes, and for each extra one."""
    compared, width = compare(of_labelled(recording), beats), truth.shape[1]
    extra = compared.extra[: None if len(truth) >= complete * len(beats) else 0]
    own = np.full(truth.shape, np.nan)
    own[compared.pairs[:, 0]] = logits[compared.pairs[:, 1]]
    known = truth.any(axis=1)
    own = np.vstack([own[known], logits[extra]])
    found = chosen(np.nan_to_num(own), True) & ~np.isnan(own)
    return Outcomes(np.vstack([truth[known], np.zeros((len(extra), width), bool)]), found, own)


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
