import pytest
from support import ROOT

from assortium import InputError
from assortium.experiments.config import Config
from assortium.experiments.startup import make_plan
from assortium.io.documents import read_document
from assortium.reporting.published import Published

DEFAULT = ROOT / "config.yaml"


def plan_with(text, folder):
    (folder / "mine.yaml").write_text(text)
    return make_plan([DEFAULT, folder / "mine.yaml"])


def test_the_default_config_shows_every_top_level_key():
    assert set(read_document(DEFAULT).data) == set(Config.model_fields)


def test_the_paper_config_covers_every_published_figure():
    plan = make_plan([DEFAULT, ROOT / "workflow/configs/paper.yaml"])
    rows = [
        (job.spec["data"], row["setting"])
        for job in plan.jobs["tables"].values()
        for row in job.spec["rows"]
    ]
    files = sorted((ROOT / "results/published").glob("*.csv"))
    assert len(files) == 13
    for path in files:
        published = Published([str(path)])
        matched = {str(published.values(data, setting)) for data, setting in rows} - {"{}"}
        assert len(matched) == len(published.rows), path


def test_any_parameter_may_be_a_list_and_experiments_override_the_run(tmp_path):
    lists = "seed: [4, 5], backend: [highs, scip], budget: [2, null]"
    mine = f"{{tables: time, methods: mip, time_limit: 7, {lists}}}"
    plan = plan_with(f"experiments: {{budgets: null, mine: {mine}}}", tmp_path)
    rows = plan.job("tables", "mine-time").spec["rows"]
    assert len({row["runs"][0]["mip"] for row in rows}) == 8
    assert {row["setting"]["time_limit"] for row in rows} == {7}
    assert "budgets-root_gap" not in plan.jobs["tables"]


def test_timed_solves_take_the_whole_machine_unless_told_otherwise(tmp_path):
    for text, cores in (("timed_alone: true", {1, 8}), ("timed_alone: false", {1})):
        assert {job.cores(8) for job in plan_with(text, tmp_path).jobs["solves"].values()} == cores


def test_resources_grow_with_the_instance(tmp_path):
    plan = plan_with(
        "experiments: "
        "{mine: {tables: time, methods: mip, samples: [10, 900000], time_limit: 3600}}",
        tmp_path,
    )
    small, large = (job.needs for key, job in plan.jobs["solves"].items() if "limit3600" in key)
    assert large.mem_mb > 10 * small.mem_mb and small.minutes > 60


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "experiments:\n  budgets:\n    sample: 5",
            "line 3, key experiments.budgets.sample: unknown key .did you mean 'samples'",
        ),
        ("experiments: {budgets: {samples: [5, 0]}}", r"key experiments.budgets.samples\[2\]"),
        ("experiments: {budgets: {samples: []}}", "samples: the list is empty"),
        ("experiments: {budgets: {methods: [simplex]}}", r"methods\[1\].*'simplex'"),
        ("experiments: {conjoint: {samples: 5}}", "samples: it does not apply"),
        ("experiments: {conjoint: {tables: gap}}", "tables: 'gap' needs new samples"),
        ("experiments: {mine: {samples: 5}}", "mine.tables: this key is required"),
        (
            "experiments: {budgets: {constraints: nowhere.yaml}}",
            "constraints: there is no 'nowhere.yaml'",
        ),
        ("conjoint: {design: .}", "key conjoint: give"),
        ("name: ../elsewhere", "key name: it names a folder"),
        ("name: <b>", "key name: it names a folder"),
        ("name: published", "key name"),
        ("time_limit: soon", "key time_limit"),
    ],
)
def test_a_bad_config_is_refused_by_key(text, message, tmp_path):
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        plan_with(text, tmp_path)
