"""From a config to jobs.

A job's path spells out its parameters, so experiments share what they can.
"""

import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from assortium.errors import InputError, suggestion
from assortium.experiments.config import (
    BENDERS,
    OWN_KEYS,
    SAMPLED,
    Config,
    Experiment,
    Files,
    Layout,
)
from assortium.experiments.resources import Needs, Shape, light_needs, shape_of_files, solve_needs
from assortium.io.documents import read_document
from assortium.io.models import function_file
from assortium.io.pld import PLD_FILES

TIMED: tuple[Layout, ...] = ("time", "phase_time", "cuts", "objective", "root_gap")
_SAMPLING = (
    "choice",
    "saa/sampling.py",
    "problem",
    "experiments/generator.py",
    "experiments/jobs.py",
)
_SOLVING = ("solvers", "problem", "saa/cross_validation.py", "experiments/jobs.py")
# For each stage: the ending of its files, and the code whose change makes it run again.
STAGES = {
    "kernels": (".json", ("solvers",)),
    "downloads": (".json", ("experiments/toubia.py",)),
    "transactions": (".npz", _SAMPLING),
    "models": (".json", _SAMPLING),
    "samples": (".npz", (*_SAMPLING, "io")),
    "measures": (".json", (*_SAMPLING, "solvers/formulations")),
    "solves": (".json", _SOLVING),
    "relaxations": (".json", _SOLVING),
    "folds": (".json", _SOLVING),
    "evaluations": (".json", _SAMPLING),
    "tables": (".json", ("reporting", "experiments/records.py")),
}


@cache
def code_digest(*parts: str) -> str:
    """Changes when the library's code under any of `parts` does."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for part in parts:
        for path in sorted(
            [package / part] if part.endswith(".py") else (package / part).rglob("*.py")
        ):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]


@dataclass(frozen=True)
class Job:
    spec: dict[str, Any]  # all that the job's function is told
    inputs: list[str]
    needs: Needs
    threads: int = 1
    alone: bool = False

    def cores(self, whole_machine: int | None) -> int:
        return whole_machine if self.alone and whole_machine else self.threads


@dataclass(frozen=True)
class Source:
    """One instance: its name, how to make it, the files that it needs, and its rough size."""

    key: str
    spec: dict[str, Any]
    inputs: list[str]
    shape: Shape


@dataclass
class Plan:
    config: Config
    jobs: dict[str, dict[str, Job]] = field(default_factory=lambda: defaultdict(dict))

    def __post_init__(self) -> None:
        self.results, self.report = f"results/{self.config.name}", f"report/{self.config.name}"
        self.kernels = self._add(
            "kernels", code_digest("solvers"), {}, [], light_needs(Shape(1, 1, 1))
        )
        for name, experiment in self.config.active.items():
            for layout in experiment.tables:
                self._add_table(name, experiment, layout)

    def job(self, stage: str, key: str) -> Job:
        if key not in self.jobs[stage]:
            raise InputError(
                f"the config asks for no {stage}/{key}{suggestion(key, self.jobs[stage])}"
            )
        return self.jobs[stage][key]

    def path(self, stage: str, key: str) -> str:
        return f"{self.results}/{stage}/{key}{STAGES[stage][0]}"

    def paths(self, stage: str) -> list[str]:
        return [self.path(stage, key) for key in self.jobs[stage]]

    def _add(
        self,
        stage: str,
        key: str,
        spec: dict[str, Any],
        inputs: list[str],
        needs: Needs,
        **options: Any,
    ) -> str:
        spec = {**spec, "code": code_digest(*STAGES[stage][1])}
        self.jobs[stage][key] = Job(spec, inputs, needs, **options)
        return self.path(stage, key)

    def _add_table(self, name: str, experiment: Experiment, layout: Layout) -> None:
        rows: dict[str, dict[str, Any]] = {}
        for setting in self.config.settings(experiment):
            shown = self._shown(experiment, layout, setting)
            runs = [
                self._run(experiment, layout, setting, r + 1)
                for r in range(experiment.replications)
            ]
            rows[_digest(shown)] = {"setting": shown, "runs": runs}
        files = [path for row in rows.values() for run in row["runs"] for path in run.values()]
        spec: dict[str, Any] = {
            "name": f"{name}-{layout}",
            "experiment": name,
            "title": experiment.title or name.replace("_", " ").capitalize(),
            "layout": layout,
            "data": self._origin(experiment),
            "files": sorted(self._files(experiment).paths().values()),
            "methods": _methods(experiment, layout),
            "rows": list(rows.values()),
        }
        self._add(
            "tables", spec["name"], spec, list(dict.fromkeys(files)), light_needs(Shape(1, 1, 1))
        )

    def _files(self, experiment: Experiment) -> Files:
        return (
            self.config.conjoint if experiment.data == "conjoint" else experiment.files or Files()
        )

    def _origin(self, experiment: Experiment) -> str:
        if experiment.data != "conjoint":
            return experiment.data
        conjoint = self.config.conjoint
        return "toubia" if conjoint.toubia else "files" if conjoint.paths() else "bags"

    def _shown(
        self, experiment: Experiment, layout: Layout, setting: dict[str, Any]
    ) -> dict[str, Any]:
        """The parameters that bear on this table."""
        keys = {"seed", *OWN_KEYS[experiment.data]}
        if self._origin(experiment) != "bags":
            keys -= {"respondents", "features"}
        if layout not in ("size", "shares"):
            keys |= {"budget", "exact", "constraints", "backend", "threads", "time_limit"}
        keys |= {"gap": {"validation_samples"}, "cross_validation": {"folds"}}.get(layout, set())
        return {key: value for key, value in setting.items() if key in keys}

    def _run(
        self, experiment: Experiment, layout: Layout, setting: dict[str, Any], replication: int
    ) -> dict[str, str]:
        """Add the jobs of one replication of one row. Returns the files that its table reads."""
        source = self._source(experiment, setting, replication)
        needs = light_needs(source.shape)
        files = {"model": source.spec["fitted"]} if "fitted" in source.spec else {}
        if layout in (
            "size",
            "shares",
        ):  # drawn afresh, which is cheaper than storing large samples
            return files | {
                "measure": self._add("measures", source.key, source.spec, source.inputs, needs)
            }
        for method in _methods(experiment, layout):
            stage = "folds" if layout == "cross_validation" else "solves"
            # Repeats on fixed data exist to steady the timings, so nothing else needs them.
            repeat = (
                replication
                if experiment.data not in SAMPLED and layout in (*TIMED, "cross_validation")
                else 1
            )
            key = self._add_solve(stage, source, setting, method, layout in TIMED, repeat)
            files[method] = self.path(stage, key)
            if layout == "root_gap" and method in ("xset", "mip"):
                relaxed = self._add_solve("relaxations", source, setting, method, False, 1)
                files[f"{method} relaxation"] = self.path("relaxations", relaxed)
            if layout == "gap":
                count = setting["validation_samples"]
                spec = {**source.spec, "validation_samples": count, "solve": files[method]}
                inputs = [*source.inputs, files[method]]
                files[f"{method} evaluation"] = self._add(
                    "evaluations", f"{key}-V{count}", spec, inputs, needs
                )
        return files

    def _add_solve(
        self,
        stage: str,
        source: Source,
        setting: dict[str, Any],
        method: str,
        timed: bool,
        repeat: int,
    ) -> str:
        sample = self._add(
            "samples", source.key, source.spec, source.inputs, light_needs(source.shape)
        )
        budget, constraints, alone = (
            setting["budget"],
            setting["constraints"],
            timed and self.config.timed_alone,
        )
        problem = (
            "any" if budget is None else f"{'exactly' if setting['exact'] else 'atmost'}{budget}"
        )
        problem += f"-rules{_digest(constraints)}" if constraints else ""
        options = {key: setting[key] for key in ("seed", "threads", "time_limit")}
        options |= {"method": method, "backend": "auto" if method == "bnb" else setting["backend"]}
        options["size" if setting["exact"] else "max_size"] = budget
        label = "{method}-{backend}-seed{seed}-threads{threads}-limit{time_limit:.9g}".format(
            **options
        )
        label += "-alone" * alone + f"-repeat{repeat}" * (repeat > 1)
        spec = {
            "sample": sample,
            "problem": f"{source.key}/{problem}",
            "constraints": constraints,
            "options": options,
        }
        rounds = 1
        if stage == "folds":
            rounds = setting["folds"]
            spec, label = spec | {"folds": rounds, "repeat": repeat}, f"{label}-folds{rounds}"
        needs = solve_needs(source.shape, method, rounds * setting["time_limit"])
        inputs = [sample, self.kernels, *filter(None, [constraints])]
        key = f"{source.key}/{problem}/{label}"
        self._add(stage, key, spec, inputs, needs, threads=setting["threads"], alone=alone)
        return key

    def _source(self, experiment: Experiment, setting: dict[str, Any], replication: int) -> Source:
        origin, seed = self._origin(experiment), setting["seed"]
        if origin in SAMPLED:
            return self._sampled_source(experiment, setting, replication)
        if origin == "bags":
            respondents, features = setting["respondents"], setting["features"]
            spec = {"data": origin, "seed": seed, "respondents": respondents, "features": features}
            shape = Shape(7 * 2**features, respondents, 2 * 2**features)
            return Source(f"bags-R{respondents}-F{features}-seed{seed}", spec, [], shape)
        if origin == "toubia":
            conjoint, shape = self.config.conjoint, Shape(3584, 330, 1800)
            spec = {"folder": conjoint.toubia, "url": conjoint.toubia_url}
            receipt = self._add("downloads", "toubia", spec, [], light_needs(shape))
            return Source(
                origin, {"data": "files", "files": {"pld": conjoint.toubia}}, [receipt], shape
            )
        files = self._files(experiment)
        arguments = files.model_dump(include=set(Files.model_fields), exclude_none=True)
        inputs = (
            [f"{files.pld}/{name}" for name in PLD_FILES]
            if files.pld
            else list(files.paths().values())
        )
        spec = {"data": "files", "files": arguments}
        return Source(f"files-{_digest(arguments)}", spec, inputs, shape_of_files(files))

    def _sampled_source(
        self, experiment: Experiment, setting: dict[str, Any], replication: int
    ) -> Source:
        samples, cutoff, seed = setting["samples"], setting["cutoff"], setting["seed"]
        spec = {"data": experiment.data, "seed": seed, "samples": samples, "cutoff": cutoff}
        if experiment.data == "synthetic":
            count = setting["products"]
            name = (
                "N{products}-M{ground_truth}-T{transactions}-seed{seed}".format(**setting)
                + f"-rep{replication}"
            )
            truth = {
                key: setting[key] for key in ("products", "ground_truth", "transactions", "seed")
            }
            needs = light_needs(Shape(count, setting["transactions"] + 20 * count, count / 20))
            sales = self._add("transactions", name, truth | {"name": name}, [], needs)
            fitting = {"transactions": sales, "seed": seed, "name": name}
            inputs = [self._add("models", name, fitting, [sales], needs)]
            spec |= {"fitted": inputs[0], "name": name}
        else:
            files = self._files(experiment)
            spec |= {
                "model": experiment.model,
                "files": files.model_dump(exclude_none=True, exclude={"instance"}),
            }
            name = f"model-{_digest([spec['model'], spec['files']])}-seed{seed}-rep{replication}"
            spec["name"] = f"model-rep{replication}"  # moving the files must not change the draws
            count, inputs = (
                shape_of_files(files).products,
                [str(files.products), *model_files(experiment.model)],
            )
        shape = Shape(count, samples, min(cutoff or count, count))
        return Source(f"{name}-K{samples}-L{cutoff or 'all'}", spec, inputs, shape)


def model_files(model: str | dict[str, Any] | None) -> list[str]:
    """The files that a model is read from, its Python code included."""
    files, folder = ([model], Path(model).parent) if isinstance(model, str) else ([], Path())
    data = _model_data(model) if isinstance(model, str) else model or {}
    return [
        *files,
        *([str(function_file(str(data["function"]), folder))] if "function" in data else []),
    ]


@cache
def _model_data(path: str) -> dict[str, Any]:
    return read_document(path).data


def _methods(experiment: Experiment, layout: Layout) -> list[str]:
    if layout in ("size", "shares"):
        return []
    if layout == "cuts":
        return [method for method in experiment.methods if method in BENDERS]
    return list(experiment.methods if layout in TIMED else experiment.methods[:1])
