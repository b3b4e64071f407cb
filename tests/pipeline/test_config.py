import numpy as np
import pytest
from support import ROOT

from assortium import InputError, Instance
from assortium.experiments import resources
from assortium.experiments.config import Config
from assortium.experiments.paths import Budget, Options, Variant
from assortium.experiments.records import Solution
from assortium.experiments.report.published import Published
from assortium.experiments.startup import load_study
from assortium.formats.documents import read_document
from assortium.io.store import save_instance

DEFAULT = ROOT / "config.yaml"
PUBLISHED = sorted((ROOT / "results/published").glob("*.csv"))


def study_with(text, folder, *assignments):
    (folder / "mine.yaml").write_text(text)
    return load_study([DEFAULT, folder / "mine.yaml"], assignments)


def rows_of(name):
    tables = load_study([DEFAULT, ROOT / f"workflow/configs/{name}.yaml"]).tables.values()
    return [(table, row) for table in tables for row in table.rows]


def test_the_default_config_shows_every_top_level_key():
    assert set(read_document(DEFAULT).data) == set(Config.model_fields)


def rows_matched(rows, path):
    published = Published([str(path)])
    return len({str(published.values(table.origin, row.setting)) for table, row in rows} - {"{}"})


def test_the_paper_config_covers_every_published_figure():
    rows = rows_of("paper")
    assert len(PUBLISHED) == 13
    for path in PUBLISHED:
        assert rows_matched(rows, path) == len(Published([str(path)]).rows), path


def test_reproduce_has_every_published_row_and_no_simulated_respondents():
    rows = rows_of("reproduce")
    assert "bags" not in {table.origin for table, _ in rows}
    for path in PUBLISHED:
        assert rows_matched(rows, path) == len(Published([str(path)]).rows), path


def test_the_default_report_has_every_row_of_the_synthetic_tables():
    rows = [(table, row) for table in load_study([DEFAULT]).tables.values() for row in table.rows]
    for path in [*PUBLISHED[:6], PUBLISHED[11]]:
        assert rows_matched(rows, path) == len(Published([str(path)]).rows), path


def test_any_parameter_may_be_a_list_and_experiments_override_the_run(tmp_path):
    lists = "seed: [4, 5], backend: [highs, scip], budget: [2, null]"
    mine = f"{{tables: time, methods: mip, time_limit: 7, {lists}}}"
    study = study_with(f"experiments: {{budgets: null, mine: {mine}}}", tmp_path)
    rows = study.table("mine-time").rows
    assert len({row.runs[0].solution("mip").path for row in rows}) == 8
    assert {row.setting["time_limit"] for row in rows} == {7}
    assert "budgets-root_gap" not in study.tables


def test_a_case_may_have_its_own_methods_and_replications(tmp_path):
    cases = "[{budget: 2, methods: [abd, bnb], replications: 3}, {budget: 9}]"
    study = study_with(
        f"experiments: {{mine: {{tables: [time, phase_one], cases: {cases}}}}}", tmp_path
    )
    small, large = study.table("mine-time").rows
    assert [run.methods for run in small.runs + large.runs] == [("abd", "bnb")] * 3 + [("bnb",)]
    assert [row.setting["budget"] for row in study.table("mine-phase_one").rows] == [2]


def test_paths_can_be_guessed():
    solves = load_study([DEFAULT]).paths(Solution)
    assert "results/default/synthetic/N500_M50/rep3/L15_K5000/atmost5/bnb.json" in solves
    assert "results/default/bags/R100_F6/exactly3/abd_alone.json" in solves


@pytest.mark.parametrize(
    "part",
    [
        Budget(),
        Budget(12, True, "my_rules-2"),
        Options(),
        Options("scip", 2**62, 10, 0.1 + 0.2, 3, True),
        Options("highs", backend_settings="fast"),
        Variant(10, 1e-5, 7, 2),
        Options(time_limit=1e-7),
        Options(time_limit=1e22),
    ],
    ids=str,
)
def test_a_path_gives_back_what_was_put_in(part):
    assert type(part).parse(str(part)) == part


def test_constraints_files_of_one_name_get_paths_of_their_own(tmp_path):
    files = [tmp_path / "a" / "my rules.yaml", tmp_path / "b" / "my rules.yaml"]
    for path in files:
        path.parent.mkdir()
        path.write_text("exclude: []")
    mine = f"{{tables: time, constraints: {list(map(str, files))}}}"
    study = study_with(f"experiments: {{mine: {mine}}}", tmp_path)
    found = [study.rules_file(str(run.budget)) for run in study.table("mine-time").runs]
    assert found == [[str(path)] for path in files]


@pytest.mark.parametrize(
    ("entry", "key", "value"),
    [
        ("name=2025_01", "name", "2025_01"),
        ("name=007", "name", "007"),
        ("name=1e3", "name", "1e3"),
        ("name=True", "name", "True"),
        ("name=R&D: #1", "name", "R&D: #1"),
        ("name='null'", "name", "null"),
        ("seed=[3, 4]", "seed", [3, 4]),
        ("timed_alone=false", "timed_alone", False),
    ],
)
def test_a_value_on_the_command_line_keeps_its_meaning(entry, key, value):
    assert getattr(load_study([DEFAULT], [entry]).config, key) == value


def test_null_on_the_command_line_is_null(tmp_path):
    study = study_with(
        "conjoint: {toubia: x}", tmp_path, "conjoint={toubia: null}", "experiments={budgets: null}"
    )
    assert study.table("conjoint-cuts").origin == "bags" and "budgets" not in study.config.active


def test_memory_grows_with_the_instance(tmp_path):
    asked = []
    for customers in (10, 300_000):
        utilities = np.ones((customers, 5))
        save_instance(tmp_path / "a.npz", Instance.from_utilities([1, 2, 3, 4, 5], utilities))
        asked.append(resources.solving_mb("mip", str(tmp_path / "a.npz")))
    assert asked[1] > 10 * asked[0]


def test_run_times_cover_the_limit_and_are_ones_that_clusters_grant():
    limit = str(Options(time_limit=36_000))
    assert 600 < resources.solving_minutes("mip", "toubia", limit, 1, 1) < 24 * 60
    assert resources.solving_minutes("abd", "toubia", limit, 5, 2) == 24 * 60
    assert resources.solving_minutes("bnb", "toubia", limit, 5, 2) * 10 <= 24 * 60
    assert resources.solving_minutes("bnb", "files/mine", limit, 1, 1) > 600


def test_only_solves_that_may_use_gurobi_hold_a_licence():
    asks = [("mip", ""), ("mip", "_gurobi"), ("mip", "_scip"), ("bnb", "")]
    assert [resources.gurobi_licences(*each) for each in asks] == [1, 1, 0, 0]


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
        study_with(text, tmp_path)
