"""One method on one problem, as a job's wildcards name it."""

from dataclasses import dataclass, replace
from typing import Any

from assortium.experiments.paths import Budget, Options


@dataclass(frozen=True)
class Attempt:
    instance: str  # the path of the customers, if they are stored
    rules: str | None  # the path of a constraints file
    problem: str  # equal for attempts that must reach the same optimum
    budget: Budget
    method: str
    options: Options
    label: str = ""  # the options as the path has them
    code: str = ""  # a digest of the library's code that it runs
    sources: tuple[str, ...] = ()  # the files of a method of the user's

    @classmethod
    def of(cls, snakemake: Any) -> "Attempt":
        named, options = snakemake.wildcards, Options.parse(snakemake.wildcards.options)
        return cls(
            str(snakemake.input.get("instance", "")),
            next(map(str, snakemake.input.get("rules") or []), None),
            f"{named.get('customers')}/{named.budget}",
            Budget.parse(named.budget),
            snakemake.params.get("own_method") or named.method,
            # Snakemake grants no more threads than it has cores.
            replace(options, threads=min(options.threads, snakemake.threads)),
            named.options,
            snakemake.params.code,
            tuple(snakemake.input.get("sources") or ()),
        )
