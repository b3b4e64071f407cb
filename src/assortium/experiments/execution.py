"""How Snakemake is running the pipeline: all that we read or set beyond its documented interface.

Where a release of Snakemake lacks one of these attributes, we warn and take the safe course.
"""

import sys
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

from assortium.errors import InputError

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class Job(NamedTuple):
    id: int
    rule: str
    wildcards: dict[str, str]
    threads: int
    needed_by: list[int]  # the ids of the jobs that read its output
    pending: bool  # its output is missing or out of date


@cache
def _warn(consequence: str) -> None:
    print(
        f"warning: Assortium does not know this version of Snakemake, so {consequence}. "
        "Install the version in envs/requirements.txt.",
        file=sys.stderr,
    )


def _guarded(
    fallback: Any, consequence: str
) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    def decorate(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        @wraps(function)
        def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
            try:
                return function(*arguments, **keywords)
            except (AttributeError, KeyError, TypeError):
                _warn(consequence)
                return fallback

        return guarded

    return decorate


def config_sources(workflow: Any) -> tuple[list[Any], list[str], dict[str, Any]]:
    """The files of `--configfile`, and the entries of `--config` as typed and as parsed."""
    try:
        given = workflow.config_settings
        return list(given.configfiles), list(given.config_args or []), dict(given.config)
    except AttributeError:  # to go on would be to run another config than was asked for
        raise InputError(
            "this version of Snakemake hides its config from Assortium; install the version in "
            "envs/requirements.txt"
        ) from None


@_guarded(False, "it takes this for a run on one machine")
def on_a_cluster(workflow: Any) -> bool:
    """Also inside a cluster's job. It is known only once Snakemake plans the jobs."""
    # A dry run replaces the executor, but keeps the threads that a cluster's executor asks for.
    rehearsed = workflow.executor_plugin and workflow.dryrun
    if rehearsed and workflow.execution_settings.use_threads:
        return True
    return bool(workflow.remote_exec or not workflow.local_exec)


@_guarded(sys.maxsize, "a timed solve asks for more cores than there are")
def cores(workflow: Any) -> int:
    """Those of `--cores`."""
    return workflow.resource_settings.cores or 1


@_guarded(True, "no job is forked")
def has_job_environments(workflow: Any) -> bool:
    """Whether `--sdm` gives the jobs software of their own, which a fork would bypass."""
    return bool(workflow.deployment_settings.deployment_method)


@_guarded(None, "a cluster's groups of steps may ask for too little time")
def count_grouped_steps_in_turn(workflow: Any) -> None:
    """Have a cluster's group ask for one step's cores and memory, and for the sum of their times.

    Snakemake plans a group's steps side by side as far as its resources go, but the Slurm plugin
    runs them in turn. So each step takes all of one resource. Set here and not in the profile, it
    outlasts a user's `--resources` and `--default-resources`.
    """
    workflow.register_resource("turn", 1)
    workflow.resourcescope(turn="local")
    for rule in workflow.rules:
        rule.resources["turn"] = lambda wildcards: int(on_a_cluster(workflow))


@_guarded(None, "with --jobs, other jobs may run beside a timed solve")
def keep_to_the_cores(workflow: Any) -> None:
    """Given `--jobs`, the scheduler ignores `--cores`, even on one machine."""
    for limits in (workflow.scheduler.global_resources, workflow.scheduler.resources):
        limits["_cores"] = min(limits["_cores"], cores(workflow))


@_guarded(None, "Snakemake's own timers may slow the timed solves")
def drop_rate_limiter(workflow: Any) -> None:
    """No flag turns it off, and it leaves a timer ticking for each job that has ended. After a
    thousand jobs they take half a core."""
    if workflow.scheduler.job_rate_limiter:
        workflow.scheduler.job_rate_limiter = None


@_guarded([], "it shows Snakemake's own account of the run")
def jobs(workflow: Any) -> list[Job]:
    """All that the targets depend on."""
    dag = workflow.dag
    pending = set(dag.needrun_jobs())
    return [
        Job(
            job.jobid,
            job.rule.name,
            dict(job.wildcards_dict),
            job.threads,
            [later.jobid for later in dag.depending[job]],
            job in pending,
        )
        for job in dag.jobs
    ]
