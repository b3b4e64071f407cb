"""From a run's tables to a verdict on each claim."""

from typing import NamedTuple

from assortium.experiments.report.scorecard.claims import TOPICS, Claim, Topic
from assortium.experiments.report.scorecard.intervals import ALPHA, Verdict
from assortium.report.table import Row, Table

PAPERS_BACKEND = "gurobi"
_STAND_INS = {"bags": "Simulated bags, not the Toubia data.", "files": "Not the Toubia data."}


class Score(NamedTuple):
    topic: str
    claim: str
    measurement: str
    caveat: str  # how the evidence departs from the paper's
    verdict: Verdict
    cause: str


def _evidence(topic: Topic, claim: Claim, tables: list[Table]) -> list[tuple[str, Row]]:
    """The rows that measure the claim. Of two for one setting, the one with more runs is kept."""
    keys, found = claim.judge.keys, dict[str, tuple[str, Row]]()
    usable = [
        (table.data, row)
        for table in tables
        if table.data in topic.data and table.layout in topic.tables
        for row in table.rows
        if all(key in row.cells and row.cells[key].value is not None for key in keys)
        and claim.where(row)
    ]
    for data, row in sorted(usable, key=lambda pair: -pair[1].cells[keys[0]].runs):
        problem = {key: value for key, value in row.setting.items() if key != "time_limit"}
        found.setdefault(f"{data} {problem}", (data, row))
    return list(found.values())


def _score(topic: Topic, claim: Claim, tables: list[Table]) -> Score:
    evidence = _evidence(topic, claim, tables)
    if not evidence:
        return Score(topic.title, claim.text, "No run measures this.", "", "not tested", "")
    theirs = [
        row for data, row in evidence if data == topic.data[0] and topic.at_papers_setting(row)
    ]
    rows = theirs or [row for data, row in evidence if data == evidence[0][0]]
    finding = claim.judge.decide(rows, ALPHA)
    caveats = [] if theirs else [_STAND_INS.get(evidence[0][0], "Not the paper's settings.")]
    used = {
        name
        for row in rows
        for key in claim.judge.keys
        for name in row.cells[key].backend.split("+")
    }
    if others := sorted(used - {"", PAPERS_BACKEND}):
        caveats.append(f"On {' and '.join(others)}, not {PAPERS_BACKEND}.")
    verdict = finding.verdict if theirs else "not tested"
    cause = claim.cause if verdict == "differs" else ""
    return Score(topic.title, claim.text, finding.text, " ".join(caveats), verdict, cause)


def scorecard(tables: list[Table]) -> list[Score]:
    """Only evidence at the paper's own settings can reproduce a claim, or differ from it."""
    return [_score(topic, claim, tables) for topic in TOPICS for claim in topic.claims]
