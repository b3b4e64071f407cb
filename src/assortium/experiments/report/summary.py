"""The report's first paragraphs: what was run, and the main findings."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from assortium.experiments.report.findings import as_published, by_family, findings, gaps
from assortium.experiments.report.scorecard.scoring import Score
from assortium.experiments.report.timings import finished, lead, published_times, speed_ups
from assortium.experiments.report.wording import listed, out_of, percent, rough, span
from assortium.report.table import Table
from assortium.solvers.methods import DEFAULT_METHOD

MOST_FINDINGS = 4
Finding = tuple[str, str]  # a heading, and its sentences


def _named(tables: list[Table]) -> str:
    """Such as `Tables 1 to 6 and 12`."""
    numbers, parts = sorted(int(table.exhibit.split()[1]) for table in tables), []
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        found = [str(number) for _, number in run]
        parts += [f"{found[0]} to {found[-1]}"] if len(found) > 2 else found
    return f"Table{'s' * (len(numbers) > 1)} {listed(parts)}"


def _footing(table: Table) -> str:
    if any(row.published for row in table.rows):
        return "at the paper's own settings, beside its figures"
    stand_ins = {
        "bags": "on simulated bags, in place of the Toubia data",
        "files": "on data of this run's own",
    }
    return stand_ins.get(table.data, "at other sizes than the paper's")


def what_was_run(tables: list[Table]) -> str:
    theirs = sorted(
        (table for table in tables if table.exhibit.startswith("Table")),
        key=lambda table: int(table.exhibit.split()[1]),
    )
    footings = dict.fromkeys(map(_footing, theirs))
    chosen = {
        footing: [table for table in theirs if _footing(table) == footing] for footing in footings
    }
    return " ".join(
        f"{_named(each)} {'are' if len(each) > 1 else 'is'} {footing}."
        for footing, each in chosen.items()
    )


def _leads(scores: list[Score], *wanted: tuple[str, str]) -> Iterator[str]:
    """The lead of the paper's new method, for each topic and baseline's column."""
    clauses = defaultdict[str, list[str]](list)
    for topic, key in wanted:
        claims = (each for each in scores if each.claim.lead and each.topic.title == topic)
        score = next(each for each in claims if each.claim.judge.keys[0] == key)
        if ratio := score.finding.ratio:
            place = score.scope or "on the Toubia data" * ("toubia" in score.topic.data)
            if score.scope and score.samples:
                place += f" (K = {span(score.samples, '{:,}'.format)})"
            theirs = "paper, at its nearest size" if score.scope and not clauses[place] else "paper"
            doubt = "ours is inconclusive" * (score.word == "inconclusive")
            clauses[place].append(lead(key, score.claim.judge.keys[1], ratio, theirs, doubt))
    for place, found in clauses.items():
        yield f"{place[0].upper()}{place[1:]}, {listed(found)}." if place else f"{listed(found)}."


def _quality(tables: list[Table]) -> Iterator[str]:
    exhibits = {table.exhibit: table for table in tables}
    if table := exhibits.get("Table 6"):
        yield from gaps(table)
    if (table := exhibits.get("Table 7")) and (found := as_published(table, "objective")):
        yield f"On the Toubia data, our optimum {found}."
    for table in tables:
        if rows := by_family(table):
            count, samples = (
                len({row.setting["family"] for row in rows}),
                rows[0].setting["samples"],
            )
            yield (
                f"Beyond the paper, the gap is {span(finished(rows, 'gap'), percent)} across "
                f"{count} families of choice model, at K = {samples:,}."
            )


def _own_solver(tables: list[Table]) -> Iterator[str]:
    timed = [
        table for table in tables if table.exhibit in ("Table 1", "Table 3", "Table 7", "Table 12")
    ]
    key = f"time_{DEFAULT_METHOD}"
    timed = [table for table in timed if key in table.rows[0].cells]
    timed = [table for table in timed if any(row.published for row in table.rows)] or timed
    rows = [row for table in timed for row in table.rows]
    if times := finished(rows, key):
        proved = out_of(len(times), len(rows))
        yield f"It proves {proved} of {_named(timed)}, in {span(times, rough)} s."
        yield speed_ups(rows) or published_times([row for row in rows if finished([row], key)])


def of_the_paper(tables: list[Table], scores: list[Score]) -> list[Finding]:
    many = "Many products"
    benders = [(many, "time_bd"), (many, "phase1_time_bd"), (many, "phase1_cuts_bd")]
    benders += [("The Toubia data", "time_bd")] * any(table.data == "toubia" for table in tables)
    found = {
        "The assortments that sampling finds": _quality(tables),
        "The exclusion-set formulation, XSET": _leads(
            scores,
            ("Problem sizes", "variables_mip"),
            ("Many samples", "time_mip"),
            ("Many samples", "time_abd"),
        ),
        "Accelerated Benders decomposition, ABD": _leads(scores, *benders),
        "Assortium's own solver, bnb": _own_solver(tables),
    }
    texts = {heading: " ".join(filter(None, sentences)) for heading, sentences in found.items()}
    return [(heading, text) for heading, text in texts.items() if text]


def of_own_experiments(tables: list[Table]) -> list[Finding]:
    found: dict[str, str] = {}
    for table in tables:
        if sentences := findings(table):
            found.setdefault(table.section, " ".join(sentences[:3]))
    return list(found.items())[:MOST_FINDINGS]
