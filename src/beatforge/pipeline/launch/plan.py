"""The settings, data and code of every job, stated once. Snakemake and DVC both follow this."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from beatforge.analysis.release import MANIFEST, SHIPPED
from beatforge.pipeline.config.catalogue import CATALOGUE
from beatforge.pipeline.config.evaluation import FirmwareEvaluation
from beatforge.pipeline.config.models import Model
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import FIRMWARE, PACKAGE
from beatforge.pipeline.config.sets import Prepared, with_needs
from beatforge.pipeline.config.studies import Study
from beatforge.pipeline.data.receipts import RECEIPT
from beatforge.pipeline.launch.code import files_in
from beatforge.pipeline.launch.needs import (
    Needs,
    evaluation_needs,
    export_needs,
    maker_modules,
    training_needs,
    trial_needs,
)
from beatforge.pipeline.launch.released import released_study_name, released_training_name
from beatforge.pipeline.launch.task import DATA, RESULTS, WORK, Kind, Task
from beatforge.pipeline.launch.tuning import STUDIES
from beatforge.pipeline.systems import system_of
from beatforge.runners import SYSTEMS, runner_module

MIRROR = WORK / "simulated"


class Plan:
    """Paths are relative to the folder of the run, which must be the working one."""

    def __init__(self, params: Params) -> None:
        self.params = params
        self.tasks: dict[Path, Task] = {}  # by first output, each after those that it waits for
        for name in params.data.databases:
            self._database(name)
        for name in params.studies:
            self._study(name)
        for name in params.models:
            self._export(name)
        for name in params.models:
            self._evaluate(name)
        self._edge()
        self._release()

    def of_rule(self, *rules: str) -> list[Task]:
        return [task for task in self.tasks.values() if task.rule in rules]

    def _add(self, task: Task) -> Task:
        """It also waits for the databases that it reads."""
        fetches = [self.tasks[DATA / name / RECEIPT] for lists in task.reads for name in lists]
        after = tuple(dict.fromkeys([*fetches, *task.after]))
        return self.tasks.setdefault(task.outputs[0], replace(task, after=after))

    def _database(self, name: str) -> None:
        data, receipt = self.params.data, (DATA / name / RECEIPT,)
        if own := data.own.get(name):
            step, reader = "data.own:import_records", "beatforge.io.formats.wfdb_record"
            task = Task("import_own", name, receipt, step, (name, own, DATA), Kind.RECORDS)
            self._add(replace(task, modules=(reader,), files=tuple(own.files)))
            return
        records, source, mirror = data.records(name, "all"), "", []
        if data.simulated:
            step, given = (
                "data.simulator.mirror:write_mirror",
                (name, records, data.simulated_minutes, MIRROR),
            )
            task = Task("simulate_database", name, (MIRROR / name,), step, given, Kind.SCRATCH)
            source, mirror = str(MIRROR), [self._add(task)]
        arguments = name, records, DATA, source
        self._add(
            Task(
                "fetch_database",
                name,
                receipt,
                "data.fetch:fetch",
                arguments,
                Kind.RECORDS,
                tuple(mirror),
                files=(CATALOGUE,),
            )
        )

    def _prepared(self, sets: Iterable[Prepared]) -> tuple[Task, ...]:
        return tuple(
            self._add(
                Task(
                    each.rule,
                    each.folder(DATA).name,
                    (each.folder(DATA),),
                    f"steps.{each.rule}:{each.rule}",
                    (each, DATA),
                    Kind.SCRATCH,
                    after=self._prepared(each.needs),
                    reads=tuple(each.reads),
                    modules=maker_modules([each]),
                )
            )
            for each in sets
        )

    def _of_model(self, task: Task, needs: Needs) -> Task:
        after = (*self._prepared(with_needs(needs.sets)), *task.after)
        if study := needs.job.model.tuned_by:
            after += (self.tasks[STUDIES / study],)
        modules, system = (*needs.modules, *task.modules), system_of(needs.job.model.recipe)
        return self._add(
            replace(
                task,
                after=after,
                reads=needs.reads,
                modules=modules,
                files=needs.files,
                system=system,
            )
        )

    def _study(self, name: str) -> None:
        study, needs = self.params.studies[name], trial_needs(self.params, name)
        job, work = needs.job, WORK / "studies" / name

        def trial(index: int, settings: Study) -> Task:
            return Task(
                "search_trial",
                f"{name} {index}",
                (work / f"trial-{index}.done",),
                "steps.search_trial:search_trial",
                (job, settings, needs.sets, DATA, work, index),
                Kind.SCRATCH,
                unread=Model.untrained,
                threads=job.changed(study.fixed).model.cores,
                released_name=partial(released_study_name, self.params, name),
            )

        # The first trial waits for none, so it can stand for the study, however long that grows.
        trials = [first := self._of_model(trial(0, study.essence), needs)]
        for index in range(1, study.count):
            task = trial(index, study.essence.model_copy(update={"parallel": study.parallel}))
            latest = study.informing(index)[-study.parallel :]  # which wait for the rest
            after = tuple(trials[each] for each in latest)
            trials.append(self._of_model(replace(task, after=after, shares=first), needs))
        journal = RESULTS / "journals" / f"{name}.log"
        collecting = replace(
            first,
            rule="search_study",
            subject=name,
            outputs=(STUDIES / name,),
            step="steps.search_study:search_study",
            arguments=(job, study, needs.sets, DATA, work, STUDIES / name, journal),
            kind=Kind.RESULT,
            after=(*first.after, *trials),
            shares=first,
        )
        self._add(collecting)

    def _export(self, name: str) -> None:
        needs, training, export = (
            training_needs(self.params, name),
            _of(name, "training"),
            _of(name, "export"),
        )
        arguments = (
            needs.job,
            needs.sets,
            DATA,
            WORK / "training",
            training,
            RESULTS / "checkpoints" / name,
        )
        task = Task(
            "train_model",
            name,
            (training,),
            "steps.train:train",
            arguments,
            unread=needs.job.model.untrained,
            threads=needs.job.model.cores,
            released_name=partial(released_training_name, self.params, name),
        )
        trained, needs = self._of_model(task, needs), export_needs(self.params, name)
        given = needs.job, needs.sets, DATA, training, export
        self._of_model(
            Task("export_model", name, (export,), "steps.export:export", given, after=(trained,)),
            needs,
        )

    def _evaluate(self, name: str) -> None:
        needs, out = evaluation_needs(self.params, name), _of(name, "evaluation")
        names = name, needs.job.model.detector or name
        settings = self.params.evaluation.model_copy(update={"firmware": FirmwareEvaluation()})
        arguments = needs.job, settings, needs.sets, DATA, *(_of(n, "export") for n in names), out
        task = Task("evaluate_model", name, (out,), "steps.evaluate:evaluate", arguments)
        self._of_model(self._running(task, names), needs)

    def _running(self, task: Task, models: Collection[str]) -> Task:
        """A task that runs the exports of `models`."""
        runners = tuple(runner_module(self.params.models[name].recipe) for name in models)
        return replace(task, after=self._steps("export", models), modules=runners)

    def _steps(self, step: str, models: Iterable[str]) -> tuple[Task, ...]:
        return tuple(self.tasks[_of(name, step)] for name in models)

    def _edge(self) -> None:
        params, roles = self.params, self.params.release.roles

        def add(
            build: str, models: list[str], tested: Iterable[str], setting: float, *files: Path
        ) -> None:
            data, out = params.data.only(dict.fromkeys(tested, ("test",))), RESULTS / build
            arguments = roles, data, setting, [_of(name, "export") for name in models], DATA, out
            task = Task(f"build_{build}", "", (out,), f"steps.{build}:build_{build}", arguments)
            self._add(self._running(replace(task, reads=(data.lists,), files=files), models))

        add(
            "litert",
            list(roles.values()),
            ("mitdb", "svdb", "ludb"),
            params.evaluation.detection.start_s,
        )
        streamed = [name for role, name in roles.items() if role != "delineator"]
        # The C library takes its QVAT's threshold from the first model that has fitted one.
        streamed += [name for name, model in params.models.items() if model.recipe == "qvat"][:1]
        sources = [f for part in ("include", "src", "examples") for f in files_in(FIRMWARE / part)]
        add(
            "firmware",
            list(dict.fromkeys(streamed)),
            ["mitdb"],
            params.evaluation.firmware.emulated_s,
            *sources,
        )

    def _release(self) -> None:
        params, roles = self.params, self.params.release.roles
        for role, folder in (
            ("detector", "detection"),
            ("classifier", "classification"),
            ("delineator", "delineation"),
        ):
            names = params.with_role(role) + params.with_role("cycle_labeller") * (
                role == "delineator"
            )
            rule, out = f"compare_{role}s", RESULTS / folder
            arguments = (
                {name: _of(name, "evaluation") for name in names},
                params.data.simulated,
                out,
            )
            self._add(
                Task(
                    rule,
                    "",
                    (out,),
                    f"steps.compare:{rule}",
                    arguments,
                    after=self._steps("evaluation", names),
                )
            )
        for name in (name for name, own in params.data.own.items() if own.test):
            data, out = params.data.only({name: ("test",)}), RESULTS / "own" / name
            task = Task(
                "score_shipped",
                name,
                (out,),
                "steps.score_shipped:score_shipped",
                (name, data, DATA, out),
            )
            runners = tuple(map(runner_module, SYSTEMS))
            self._add(
                replace(task, reads=(data.lists,), modules=runners, files=(SHIPPED / MANIFEST,))
            )

        exports, scores = (self._steps(step, params.released) for step in ("export", "evaluation"))
        trainings, edge = (
            self._steps("training", roles.values()),
            self.of_rule("build_litert", "build_firmware"),
        )
        folders = [{task.subject: task.outputs[0] for task in each} for each in (scores, trainings)]
        out = RESULTS / "release"
        given = (
            params,
            [task.outputs[0] for task in exports],
            *folders,
            *(task.outputs[0] for task in edge),
            out,
        )
        self._add(
            Task(
                "release",
                "",
                (out,),
                "steps.release:assemble",
                given,
                after=(*exports, *scores, *trainings, *edge),
            )
        )

        measured = (
            [] if params.data.simulated else sorted(Path("benchmarks/results").glob("*.json"))
        )
        pages = RESULTS / "report.html", Path("docs/results.md")
        shown = (
            "export_model",
            "evaluate_model",
            "search_study",
            "score_shipped",
            "compare_detectors",
            "release",
        )
        report = Task(
            "report",
            "",
            (*pages, RESULTS / "live"),
            "steps.report:report",
            (params, RESULTS, measured, *pages),
            after=tuple(self.of_rule(*shown)),
            files=(*measured, *files_in(PACKAGE / "pipeline" / "results" / "templates")),
        )
        self._add(report)


def _of(model: str, step: str) -> Path:
    return RESULTS / "models" / model / step
