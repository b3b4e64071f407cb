"""The page that `--report` writes: one HTML file, which needs nothing else."""

from pathlib import Path

from assortium.errors import InputError
from assortium.formats.text import FilePath
from assortium.io.writing import write_atomically
from assortium.report.page import evidence, reasons, rivals
from assortium.report.page.blocks import Section, elided
from assortium.report.page.opening import opening
from assortium.report.page.sizes import sizes, sweep_opening
from assortium.report.page.wording import Wording
from assortium.report.palette import COLOURS
from assortium.report.templates import evaluate
from assortium.results.analysis import Analysis

SECTIONS = {
    "sizes": ("How many products?", sizes),
    "current": ("Against the current assortment", rivals.current),
    "why": ("Why these products?", reasons.why),
    "alternatives": ("What else is nearly as good?", rivals.alternatives),
    "forced": ("What if a product must be in?", rivals.forced),
    "segments": ("Who is it for?", reasons.segments),
    "holding": ("Will it hold?", evidence.holding),
    "market-shares": ("What if the market share differs?", evidence.market_shares),
    "rules": ("Which rules bind?", rivals.rules),
    "certificate": ("How close to the best is it?", evidence.certificate),
}


def write_page(analysis: Analysis, path: FilePath) -> None:
    write_atomically(path, page_of(analysis))


def page_of(analysis: Analysis) -> str:
    words = Wording(analysis)
    if analysis.sweep:
        top = sweep_opening(words)
    elif analysis.answer is not None:
        top = opening(words, analysis.answer)
    else:
        raise InputError("there is no answer to write a page about")
    recommended = list(words.letters)
    sections = [Section(key, title, list(make(words))) for key, (title, make) in SECTIONS.items()]
    sections += [
        Section("others", "The other products", list(evidence.other_products(words, recommended))),
        Section("repeat", "How to repeat this", list(evidence.repeating(words))),
    ]
    context = {
        "top": top,
        "sections": [section for section in sections if section.blocks],
        "colours": COLOURS,
        "elided": elided,
    }
    return str(evaluate(str(Path(__file__).with_name("page.html.j2")), context)).lstrip()
