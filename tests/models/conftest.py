import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

from assortium import InputError, fit


def simulate_survey(rng, tastes, shares=(1,), people=200, tasks=6, leaving=True, spread=0.0):
    """Three offers a task. A class's tastes are for price, size, and the brands a, b and c."""
    shape = people, tasks, 3
    price, size, brand = (
        rng.uniform(1, 5, shape),
        rng.integers(0, 2, shape),
        rng.integers(0, 3, shape),
    )
    own = np.array(tastes, float).reshape(len(shares), 5)[rng.choice(len(shares), people, p=shares)]
    own += spread * rng.normal(size=own.shape)
    utility = own[:, :1, None] * price + own[:, 1:2, None] * size
    utility += own[np.arange(people)[:, None, None], 2 + brand]
    outside = np.full((people, tasks, 1), 0.0 if leaving else -np.inf)
    pick = (np.dstack([utility, outside]) + rng.gumbel(size=(people, tasks, 4))).argmax(axis=2)
    person, task, place = np.indices(shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "respondent": person,
            "transaction": task,
            "price": price.ravel(),
            "size": size.ravel(),
            "brand": np.array(list("abc"))[brand.ravel()],
            "chosen": (pick[person, task] == place).astype(int),
        }
    )


@pytest.fixture
def survey():
    return simulate_survey


def follow(source, allow="nobody in the data left", **options):
    """Fit, and then again with the first options that the refusal or the warning names."""
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            fit(source, **options)
        except InputError as error:
            hint = str(said[0].message if said else error)
        else:
            hint = str(said[0].message)
    named = re.search(r"(--[\w-]+ \S+ ?)+", hint)[0].strip(" ,;")
    words, before = shlex.split(named), options.pop("column", None)
    columns = dict(reversed(each.split("=")) for each in [before] if each)
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag == "--column":
            role, heading = value.split("=")
            columns[heading] = role
        else:
            options[flag[2:].replace("-", "_")] = value
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", f".*({allow}|nobody in the data left)")
        return fit(source, column=[f"{role}={each}" for each, role in columns.items()], **options)


@pytest.fixture
def follow_hint():
    return follow
