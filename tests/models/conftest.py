import numpy as np
import pandas as pd
import pytest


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
