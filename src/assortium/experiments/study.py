"""A config, expanded to the tables that it asks for. Snakemake plans the rest."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from assortium.errors import InputError, suggestion
from assortium.experiments.config import Case, Config, Experiment
from assortium.experiments.families import FAMILIES, PARAMETERS, folder_of
from assortium.experiments.origins import ORIGINS
from assortium.experiments.own_methods import described, in_a_path, is_own
from assortium.experiments.paths import USUAL_SAMPLER, Budget, Drawing, Options, Variant, digest
from assortium.experiments.records import Record
from assortium.experiments.runs import RowRequest, Run, TableRequest
from assortium.experiments.sources import ModelSource
from assortium.experiments.tables import KINDS, needs
from assortium.io.files import Files
from assortium.io.transactions import FitOptions
from assortium.io.user_code import source_files
from assortium.report.table import Setting

Value = TypeVar("Value")
_OPTIONS = ("backend", "backend_settings", "seed", "threads", "time_limit")


class Study:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.results, self.report = f"results/{config.name}", f"report/{config.name}"
        self._model_files: dict[str, list[str]] = {}
        self._method_files: dict[str, list[str]] = {}
        self.tables = {
            f"{name}-{kind}": self._table(name, experiment, kind)
            for name, experiment in config.active.items()
            for kind in experiment.tables
        }

    def table(self, name: str) -> TableRequest:
        return _named(self.tables, name, "table")

    def paths(self, kind: type[Record]) -> list[str]:
        """Every record of this kind that some table needs."""
        wanted = (stored for table in self.tables.values() for stored in needs(table))
        return list(dict.fromkeys(stored.path for stored in wanted if stored.kind is kind))

    def smaller_solves(self, path: str) -> list[str]:
        """The solves that, by hitting their time limit, let this one be skipped."""
        return self._smaller_solves.get(path, [])

    @cached_property
    def _smaller_solves(self) -> dict[str, list[str]]:
        smaller, never_skipped = defaultdict[str, set[str]](set), set[str]()
        for table in self.tables.values():
            keys = self.config.active[table.experiment].skip_along
            for before, after in (pair for key in keys or () for pair in _steps_up(table, key)):
                smaller[after].add(before)
            if not keys:
                never_skipped.update(stored.path for stored in needs(table))
        return {path: sorted(smaller[path]) for path in smaller.keys() - never_skipped}

    def files(self, experiment: str | None) -> Files:
        """Those of an experiment; or, with none, the conjoint data's."""
        if experiment is None:
            return self.config.conjoint.files()
        return _named(self.config.active, experiment, "experiment").files or Files()

    def model_names(self, experiment: str) -> dict[str, str | None]:
        """Its name in paths or, if it has several model files or types to fit, a name for each."""
        chosen = _named(self.config.active, experiment, "experiment")
        models = chosen.fit.type if chosen.fit else chosen.model
        if not isinstance(models, list) or len(models) == 1:
            return {experiment: None}
        return {f"{experiment}-{label}": path for path, label in _labels(models).items()}

    def model_source(self, name: str) -> ModelSource:
        """`name` is one of `model_names`."""
        experiment = name.partition("-")[0]
        chosen = _named(self.config.active, experiment, "experiment")
        model = f"{self.results}/model/{name}/fitted.yaml" if chosen.fit else chosen.model
        if model is None:
            raise InputError(f"the experiment {experiment!r} has no model")
        if isinstance(model, list):
            model = _named(self.model_names(experiment), name, "model") or model[0]
        return ModelSource(files=self.files(experiment), model=model)

    def model_files(self, name: str) -> list[str]:
        if name not in self._model_files:  # finding a model's imports runs its code
            source = self.model_source(name)
            fitted = self.config.active[name.partition("-")[0]].fit  # its file may not be there yet
            own = [str(source.model)] if fitted else source.model_paths()
            self._model_files[name] = [*source.files.paths(), *own]
        return self._model_files[name]

    def own_method(self, label: str) -> str | None:
        """The user's method that a path's label stands for, or None for one of the library's."""
        if not is_own(label):
            return None
        own = (method for each in self.config.active.values() for method in each.own_methods())
        return _named({in_a_path(method): method for method in own}, label, "method")

    def method_files(self, label: str) -> list[str]:
        """The file of a method of the user's, and the user's files that it imports."""
        if label not in self._method_files:
            method = self.own_method(label)
            self._method_files[label] = list(map(str, source_files(method))) if method else []
        return self._method_files[label]

    def fit_options(self, name: str) -> FitOptions:
        """`name` is one of `model_names`, and so has one type."""
        experiment = name.partition("-")[0]
        options = _named(self.config.active, experiment, "experiment").fit
        if options is None:
            raise InputError(f"the experiment {experiment!r} has no transactions to fit")
        own = _named(self.model_names(experiment), name, "fit")
        return options.model_copy(update={"type": [own]}) if own else options

    def rules_file(self, budget: str) -> list[str]:
        """The constraints file that a budget's label names, if it names one."""
        label = Budget.parse(budget).rules
        by_label = {label: path for path, label in self._rule_labels.items()}
        return [_named(by_label, label, "constraints file")] if label else []

    @cached_property
    def _rule_labels(self) -> dict[str, str]:
        cases = (case for each in self.config.active.values() for case in each.whole_cases())
        return _labels({path for case in cases for path in case.constraints if path})

    def _origin(self, experiment: Experiment) -> str:
        if experiment.data != "conjoint":
            return experiment.data
        conjoint = self.config.conjoint
        return "toubia" if conjoint.toubia else "conjoint" if conjoint.named() else "bags"

    def _table(self, name: str, experiment: Experiment, kind: str) -> TableRequest:
        origin = self._origin(experiment)
        shown = _parameters(experiment, origin, kind)
        rows: dict[str, RowRequest] = {}
        for model_name, model in self.model_names(name).items():
            for case in experiment.whole_cases():
                for setting in self.config.settings(case):
                    runs = [
                        self._run(model_name, origin, kind, case, setting, replication)
                        for replication in range(1, case.replications + 1)
                    ]
                    values = {"model": model} if model else {}
                    values |= {key: setting[key] for key in setting if key in shown}
                    if all(KINDS[kind].needs(run) for run in runs):
                        rows[repr(values)] = RowRequest(values, runs)
        files = self.files(None if origin == "conjoint" else name).named()
        if experiment.fit:
            files["transactions"] = str(experiment.fit.transactions)
        title = experiment.title or name.replace("_", " ").capitalize()
        return TableRequest(name, title, kind, origin, sorted(files.values()), list(rows.values()))

    def _run(
        self, name: str, origin: str, kind: str, case: Case, setting: Setting, replication: int
    ) -> Run:
        sampled, timed = ORIGINS[origin].sampled, KINDS[kind].timed
        variant = Variant(
            setting["transactions"], setting["inclusion"], setting["max_revenue"], setting["seed"]
        )
        parts = {"experiment": name, "variant": variant, "replication": replication}
        population = f"{self.results}/{ORIGINS[origin].folder.format(**setting, **parts)}"
        drawing = Drawing(setting["cutoff"], setting["sampler"])
        sample = f"/L{drawing}_K{setting['samples']}" if sampled else ""
        family = folder_of(setting["family"], setting)
        is_logit = origin in ("synthetic", "mixture") and FAMILIES[setting["family"]].is_logit
        options = Options(
            **{key: setting[key] for key in _OPTIONS},
            # Repeats on fixed data exist to steady the timings, so nothing else needs them.
            repeat=replication if timed and not sampled else 1,
            alone=timed and self.config.timed_alone,
        )
        relaxable = [method for method in case.methods if described(method).has_relaxation]
        return Run(
            population,
            population + family + sample,
            replication,
            Budget(
                setting["budget"], setting["exact"], self._rule_labels.get(setting["constraints"])
            ),
            options,
            tuple(KINDS[kind].methods(case.methods)),
            tuple(relaxable if case.relaxations is None else case.relaxations),
            setting["validation_samples"],
            setting["folds"],
            family,
            provable=is_logit and setting["cutoff"] is None,
        )


def _parameters(experiment: Experiment, origin: str, kind: str) -> set[str]:
    """Those that bear on one of its tables."""
    keys = {"seed", *ORIGINS[origin].parameters, *KINDS[kind].settings} - set(KINDS[kind].ignores)
    if all(case.sampler == [USUAL_SAMPLER] for case in experiment.whole_cases()):
        keys.discard("sampler")
    if "family" in keys:
        families = (FAMILIES[name] for case in experiment.whole_cases() for name in case.family)
        keys -= set(PARAMETERS).difference(*(family.parameters for family in families))
    return keys


def _labels(paths: Iterable[str]) -> dict[str, str]:
    """A file's label is its name, with a digest if another file has that name too."""
    stems = {path: re.sub(r"(?a)\W", "-", Path(path).stem)[:40] or "file" for path in paths}
    taken = [stem.casefold() for stem in stems.values()]
    return {
        path: stem if taken.count(stem.casefold()) == 1 else f"{stem}-{digest(path)}"
        for path, stem in stems.items()
    }


def _steps_up(table: TableRequest, along: str) -> Iterator[tuple[str, str]]:
    """Pairs of solves by one method, of which the second is the next `along` a parameter."""
    lines = defaultdict(list)
    for row in table.rows:
        for run in row.runs:
            place = {**row.setting, "replications": run.replication, "time_limit": None}
            size = place.pop(along, None) or math.inf
            for method in run.methods:
                lines[repr(place), method].append((size, run.solution(method).path))
    for line in lines.values():
        for (size, before), (next_size, after) in pairwise(sorted(line)):
            if size < next_size and before != after:
                yield before, after


def _named(known: dict[str, Value], name: str, what: str) -> Value:
    if name not in known:
        raise InputError(f"the config has no {what} {name!r}{suggestion(name, known)}")
    return known[name]
