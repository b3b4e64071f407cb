"""What import-linter cannot say about the library's shape."""

import ast

import grimp
import numpy as np
from scipy.sparse.csgraph import connected_components
from support import ROOT

import assortium
from assortium import doors

SOURCES = {
    path.relative_to(ROOT): ast.parse(path.read_bytes()) for path in ROOT.glob("src/**/*.py")
}


def test_no_circle_of_imports_is_large():
    graph = grimp.build_graph("assortium", cache_dir=None)
    modules = np.array(sorted(graph.modules))
    edges = [np.isin(modules, list(graph.find_modules_directly_imported_by(m))) for m in modules]
    _, circle = connected_components(np.array(edges), connection="strong")
    largest = modules[circle == np.bincount(circle).argmax()]
    assert len(largest) <= 10, largest
    in_circles = modules[np.bincount(circle)[circle] > 1]
    assert not [name for name in in_circles if name.startswith("assortium.solvers")]


def test_the_upward_calls_are_few_and_all_lead_somewhere():
    assert 0 < len(doors.__all__) <= 10
    assert all(callable(getattr(doors, name)) for name in doors.__all__)


def is_public(path, name):
    if name not in assortium.__all__:
        return False
    home = getattr(assortium, name).__module__
    return path.parent.name == "cli" or home == ".".join(path.with_suffix("").parts[1:])


def test_only_public_functions_and_commands_take_many_parameters():
    many = [
        f"{path}: {node.name}"
        for path, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
        and sum(isinstance(each, ast.arg) for each in ast.iter_child_nodes(node.args)) > 10
        and not is_public(path, node.name)
    ]
    assert not many


def test_no_options_travel_through_locals():
    names = ((path, node) for path, tree in SOURCES.items() for node in ast.walk(tree))
    assert not [path for path, node in names if isinstance(node, ast.Name) and node.id == "locals"]
