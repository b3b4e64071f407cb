"""Making a successor of bnb's dive search the whole of a small instance, unaided."""

from pkgutil import resolve_name

from assortium.solvers.engines import choice as engines
from assortium.solvers.engines.rankings import handover, neighbours, restarts, search
from assortium.solvers.engines.rankings.pairwise import dive as envy_dive


def search_alone(monkeypatch, engine, **changes):
    """Returns a list that gains each dive of that kind which starts a search."""
    plain, dives = search.Search.first_dive, []

    def first_dive(self):
        engine.load()
        dive = resolve_name(engine.code)(self.task).dive(self, self.best)
        if dive is None:
            return plain(self)
        vars(dive).update(changes)
        dives.append(dive)
        return dive

    def successor(task):
        instance = task.instance
        return engine if instance.rankings.lengths @ instance.weights > 0 else None

    monkeypatch.setattr(handover, "successor", successor)
    monkeypatch.setattr(handover, "LEAST_WORK", float("inf"))
    monkeypatch.setattr(handover.HandingOver, "first_dive", first_dive)
    monkeypatch.setattr(engines, "suits_bitsets", lambda task: False)
    # Local search finds most small optima, and would hide a tree that prunes too much.
    monkeypatch.setattr(restarts, "LOCAL_STEPS", 0)
    monkeypatch.setattr(envy_dive.Dive, "_search_locally", lambda *arguments: None)
    monkeypatch.setattr(neighbours.Neighbouring, "_offer_neighbours", lambda *arguments: None)
    monkeypatch.setattr(search, "restart", lambda root, best, *rest: (best, 10**12))
    return dives
