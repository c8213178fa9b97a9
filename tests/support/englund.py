"""Five policies and their estimates from Englund et al. (2008), Tables 1 to 3."""

import numpy as np

from support.profiles import cells_of

PRODUCTS = ["theft", "water"]

CELLS = cells_of(
    claims=[
        [[0, 0, 0], [0, 0, 1]],
        [[0, 0, 1], [0, 0, 0]],
        [[1, 1, 1], [1, 0, 0]],
        [[0, 0, 0], [0, 0, 0]],
        [[0, 0, 0], [1, 0, 0]],
    ],
    expected=[
        [[0.008, 0.012, 0.011], [0.248, 0.247, 0.247]],
        [[0.102, 0.099, 0.097], [0.102, 0.102, 0.084]],
        [[0.438, 0.430, 0.422], [0.105, 0.108, 0.107]],
        [[0.111, 0.109, 0.108], [0.014, 0.014, 0.014]],
        [[0.024, 0.023, 0.023], [0.169, 0.169, 0.169]],
    ],
    products=PRODUCTS,
)

# The paper computed its one-dimensional column with time from the variances of the model without
# time, and not from those that its Table 1 lists for it.
PARAMETERS = {
    "one-dimensional": {"between": [[0.377, 0], [0, 1.686]]},
    "one-dimensional with time": {
        "between": [[0.377, 0], [0, 1.686]],
        "persistence": [[0.721, 0], [0, 0.811]],
    },
    "two-dimensional": {"between": [[0.447, 0.619], [0.619, 1.702]]},
    "two-dimensional with time": {
        "between": [[0.461, 0.863], [0.863, 1.922]],
        "persistence": [[0.865, 0.351], [0.351, 0.922]],
    },
}

_TABLE_3 = np.array(
    [
        [0.988, 0.993, 1.060, 1.151],
        [1.194, 1.366, 1.186, 1.317],
        [1.237, 1.199, 1.128, 1.237],
        [0.673, 0.773, 0.946, 0.857],
        [1.434, 1.254, 1.612, 1.307],
        [1.747, 1.322, 2.121, 1.625],
        [0.890, 0.939, 0.854, 0.896],
        [0.932, 0.954, 0.770, 0.900],
        [0.974, 0.986, 1.136, 0.909],
        [1.448, 1.127, 1.424, 1.311],
    ]
)
ESTIMATES = dict(zip(PARAMETERS, _TABLE_3.T, strict=True))
"""For each model, policy by policy and theft before water."""
