"""Making a successor of bnb's worker search the whole of a small instance, unaided."""

from assortium.solvers.engines import choice as engines
from assortium.solvers.engines.rankings import handover, neighbours, restarts, search
from assortium.solvers.engines.rankings.pairwise import worker as pairwise_worker


def search_alone(monkeypatch, engine, **changes):
    """Returns a list that gains each worker of that kind which starts a search."""
    plain, workers = search.Search.root_worker, []

    def root_worker(self):
        worker = engine.load()(self.task).worker(self)
        if worker is None:
            return plain(self)
        vars(worker).update(changes)
        workers.append(worker)
        return worker

    def successor(task):
        instance = task.instance
        return engine if instance.rankings.lengths @ instance.weights > 0 else None

    monkeypatch.setattr(handover, "successor", successor)
    monkeypatch.setattr(handover, "LEAST_WORK", float("inf"))
    monkeypatch.setattr(handover.HandingOver, "root_worker", root_worker)
    monkeypatch.setattr(engines, "suits_bitsets", lambda task: False)
    # Local search finds most small optima, and would hide a tree that prunes too much.
    monkeypatch.setattr(restarts, "LOCAL_STEPS", 0)
    monkeypatch.setattr(pairwise_worker.Worker, "_search_locally", lambda *arguments: None)
    monkeypatch.setattr(neighbours.NeighbourSearch, "_offer_neighbours", lambda *arguments: None)
    monkeypatch.setattr(search, "restart", lambda root, best, *rest: (best, 10**12))
    return workers
