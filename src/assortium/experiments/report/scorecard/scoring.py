"""From a run's tables to a verdict on each claim."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from assortium.experiments.report.published import Published, has_papers_generator
from assortium.experiments.report.scorecard.claims import TOPICS, Claim, Topic
from assortium.experiments.report.scorecard.intervals import ALPHA
from assortium.experiments.report.scorecard.judge import Finding
from assortium.experiments.report.wording import backends, listed
from assortium.report.table import Row, Table

PAPERS_BACKEND = "Gurobi"
_STAND_INS = {"bags": "on simulated bags", "files": "on other data"}
_ELSEWHERE = {"reproduced": "agrees", "differs": "disagrees", "inconclusive": "inconclusive"}
_COUNTED = {
    "reproduced": ("is reproduced", "are reproduced"),
    "differs": ("differs", "differ"),
    "agrees": ("agrees", "agree"),
    "disagrees": ("disagrees", "disagree"),
    "inconclusive": ("is inconclusive", "are inconclusive"),
}


class Score(NamedTuple):
    topic: Topic
    claim: Claim
    finding: Finding
    scope: str = ""  # how the evidence departs from the paper's settings, if it does
    backends: tuple[str, ...] = ()
    samples: tuple[int, ...] = ()  # the evidence's values of K
    aside: str = ""  # what other settings say, where the paper's leave it open

    @property
    def word(self) -> str:
        """Only the paper's own settings can reproduce a claim, or differ from it."""
        return _ELSEWHERE[self.finding.verdict] if self.scope else self.finding.verdict

    @property
    def verdict(self) -> str:
        return f"{self.word} {self.scope}".strip()

    @property
    def cause(self) -> str:
        return self.claim.cause if self.verdict == "differs" else ""


def _evidence(topic: Topic, claim: Claim, tables: list[Table]) -> dict[str, list[Row]]:
    """The rows that measure the claim, by their data. A setting counts once."""
    keys, found = claim.judge.keys, dict[str, dict[str, Row]]()
    usable = [
        (table, row)
        for table in tables
        if table.part and table.data in topic.data and table.layout in topic.tables
        for row in table.rows
        if all(key in row.cells and row.cells[key].value is not None for key in keys)
        and has_papers_generator(row.setting)
        and claim.where(row)
    ]
    for table, row in sorted(usable, key=lambda pair: pair[0].is_supporting):
        problem = {key: value for key, value in row.setting.items() if key != "time_limit"}
        found.setdefault(table.data, {}).setdefault(str(problem), row)
    return {data: list(found[data].values()) for data in topic.data if data in found}


def _judged(topic: Topic, claim: Claim, rows: list[Row], scope: str) -> Score | None:
    finding = claim.judge.decide(rows, ALPHA) if rows else None
    if finding is None or finding.verdict == "not tested":
        return None
    used = backends(row.cells[key].backend for row in rows for key in claim.judge.keys)
    samples = tuple(row.setting["samples"] for row in rows if "samples" in row.setting)
    return Score(topic, claim, finding, scope, tuple(used), samples)


def _elsewhere(
    topic: Topic, claim: Claim, data: str, rows: list[Row], published: Published
) -> Score | None:
    smaller = [row for row in rows if row.setting.get("samples", 0) < topic.samples]
    scope = _STAND_INS.get(data, "at smaller sizes" if smaller else "at other settings")
    rows = smaller or rows
    if claim.lead:  # a ratio can be held against the paper's at its nearest size; a level cannot
        nearest = {"samples": topic.samples}
        rows = [
            replace(row, published=published.values(topic.data[0], row.setting | nearest))
            for row in rows
        ]
    return _judged(topic, claim, rows, scope)


def _score(topic: Topic, claim: Claim, tables: list[Table], published: Published) -> Score:
    evidence = _evidence(topic, claim, tables)
    theirs = [row for row in evidence.get(topic.data[0], []) if topic.has_setting_of(row)]
    others = (
        _elsewhere(topic, claim, data, [row for row in rows if row not in theirs], published)
        for data, rows in evidence.items()
    )
    score, other = _judged(topic, claim, theirs, ""), next(filter(None, others), None)
    is_size = claim.lead and score and not score.finding.ratio  # which other sizes need not share
    if score and other and not is_size and score.word == "inconclusive" != other.word:
        return score._replace(aside=f"It {other.verdict}.")
    needed = "the paper's own data" if topic.data[0] == "toubia" else "more of the paper's rows"
    reason = f"This needs {needed}." if evidence else "Nothing in this run measures it."
    return score or other or Score(topic, claim, Finding("not tested", reason))


def scorecard(tables: list[Table], published: Published) -> list[Score]:
    return [_score(topic, claim, tables, published) for topic in TOPICS for claim in topic.claims]


def caveat(scores: list[Score]) -> str:
    others = sorted({name for each in scores for name in each.backends} - {PAPERS_BACKEND})
    return f"On {listed(others)}, not {PAPERS_BACKEND}." if others else ""


def tally(scores: list[Score]) -> str:
    """The count of verdicts, in words."""
    sentences = [f"The scorecard holds {len(scores)} of the paper's claims."]
    for scope in sorted({each.scope for each in scores}):
        found = Counter(each.word for each in scores if each.scope == scope)
        parts = [
            f"{found[word]} {verbs[found[word] > 1]}"
            for word, verbs in _COUNTED.items()
            if found[word]
        ]
        opening = scope.capitalize() or "At the paper's own settings"
        sentences += [f"{opening}, {listed(parts)}."] if parts else []
    if untested := sum(each.word == "not tested" for each in scores):
        sentences.append(f"This run does not test {untested}.")
    return " ".join(sentences)
