"""Problems 1-16 of Birgin, Floudas and Martínez (2007)."""

from functools import partial

from pyomo.environ import Model, sqrt

from models.notation import minimize, variables

# Rate constants of the reactor network.
K1, K3 = 9.755988e-2, 3.919080e-2
K2, K4 = 0.99 * K1, 0.90 * K3


def p01() -> Model:
    x = variables([-5] * 5, [5] * 5)
    return minimize(
        x,
        (x[1] - 1) ** 2
        + (x[1] - x[2]) ** 2
        + (x[2] - x[3]) ** 3
        + (x[3] - x[4]) ** 4
        + (x[4] - x[5]) ** 4,
        x[1] + x[2] ** 2 + x[3] ** 3 == 3 * sqrt(2) + 2,
        x[2] - x[3] ** 2 + x[4] == 2 * sqrt(2) - 2,
        x[1] * x[5] == 2,
    )


def haverly(c1: float, c2: float) -> Model:
    """Haverly's pooling problem: c1 is the cost of the second feed, c2 the first demand."""
    x = variables([0] * 9, [c2, 200] + [500] * 7)
    return minimize(
        x,
        -9 * x[1] - 15 * x[2] + 6 * x[3] + c1 * x[4] + 10 * (x[5] + x[6]),
        x[7] * x[8] + 2 * x[5] - 2.5 * x[1] <= 0,
        x[7] * x[9] + 2 * x[6] - 1.5 * x[2] <= 0,
        3 * x[3] + x[4] - x[7] * (x[8] + x[9]) == 0,
        x[8] + x[9] - x[3] - x[4] == 0,
        x[1] - x[8] - x[5] == 0,
        x[2] - x[9] - x[6] == 0,
    )


def p02d() -> Model:
    """Haverly's problem with one more variable and tighter bounds."""
    x = variables([0] * 9 + [1], [300, 300, 100, 200, 100, 300, 100, 200, 200, 3])
    return minimize(
        x,
        -9 * x[5] - 15 * x[9] + 6 * x[1] + 16 * x[2] + 10 * x[6],
        x[10] * x[3] + 2 * x[7] - 2.5 * x[5] <= 0,
        x[10] * x[4] + 2 * x[8] - 1.5 * x[9] <= 0,
        3 * x[1] + x[2] - x[10] * (x[3] + x[4]) == 0,
        x[1] + x[2] - x[3] - x[4] == 0,
        x[3] + x[7] - x[5] == 0,
        x[4] + x[8] - x[9] == 0,
        x[7] + x[8] - x[6] == 0,
    )


def p03a() -> Model:
    """Reactor network design."""
    x = variables([0, 0, 0, 0, 1e-5, 1e-5], [1, 1, 1, 1, 16, 16])
    return minimize(
        x,
        -x[4],
        x[1] + K1 * x[1] * x[5] == 1,
        x[2] - x[1] + K2 * x[2] * x[6] == 0,
        x[3] + x[1] + K3 * x[3] * x[5] == 1,
        x[4] - x[3] + x[2] - x[1] + K4 * x[4] * x[6] == 0,
        sqrt(x[5]) + sqrt(x[6]) <= 4,
    )


def p03b() -> Model:
    """The reactor network, with the concentrations eliminated."""
    x = variables([1e-5, 1e-5], [16, 16])
    first = K1 * x[1] / ((1 + K1 * x[1]) * (1 + K3 * x[1]) * (1 + K4 * x[2]))
    second = K2 * x[2] / ((1 + K1 * x[1]) * (1 + K2 * x[2]) * (1 + K4 * x[2]))
    return minimize(x, -(first + second), sqrt(x[1]) + sqrt(x[2]) <= 4)


def p04() -> Model:
    x = variables([0, 0], [6, 4])
    return minimize(x, -x[1] - x[2], x[1] * x[2] <= 4)


def p05() -> Model:
    """A water pumping system."""
    x = variables([0, 0, 0], [9.422, 5.903, 267.42])
    return minimize(
        x,
        x[3],
        30 * x[1] - 6 * x[1] ** 2 - x[3] == -250,
        20 * x[2] - 12 * x[2] ** 2 - x[3] == -300,
        0.5 * (x[1] + x[2]) ** 2 - x[3] == -150,
    )


def p06() -> Model:
    """A reinforced concrete beam."""
    x = variables([0, 1e-5], [115.8, 30])
    return minimize(x, 29.4 * x[1] + 18 * x[2], -x[1] + 0.2458 * x[1] ** 2 / x[2] <= -6)


def p07() -> Model:
    x = variables([-2, -2], [2, 2])
    return minimize(
        x,
        x[1] + x[2],
        x[1] ** 2 + x[2] ** 2 <= 4,
        -(x[1] ** 2) - x[2] ** 2 <= -1,  # printed without the first minus sign
        x[1] - x[2] <= 1,
        -x[1] + x[2] <= 1,
    )


def p08() -> Model:
    x = variables([-8, 0], [10, 10])
    return minimize(
        x,
        x[1] ** 4 - 14 * x[1] ** 2 + 24 * x[1] - x[2] ** 2,
        x[2] - x[1] ** 2 - 2 * x[1] <= -2,
        -x[1] + x[2] <= 8,
    )


def p09() -> Model:
    """A three-stage process with recycle."""
    x = variables([1e-5, 1e-5, 1e-5, 0, 0, 0], [3, 4, 4, 2, 2, 6])
    return minimize(
        x,
        x[1] ** 0.6 + x[2] ** 0.6 + x[3] ** 0.4 - 4 * x[3] + 2 * x[4] + 5 * x[5] - x[6],
        -3 * x[1] + x[2] - 3 * x[4] == 0,
        -2 * x[2] + x[3] - 2 * x[5] == 0,
        4 * x[4] - x[6] == 0,
        x[1] + 2 * x[4] <= 4,
        x[2] + x[5] <= 4,
        x[3] + x[6] <= 6,
    )


def p10() -> Model:
    x = variables([0, 0], [1, 1])
    return minimize(
        x, 2 * x[1] + x[2], -16 * x[1] * x[2] <= -1, -4 * x[1] ** 2 - 4 * x[2] ** 2 <= -1
    )


def p11() -> Model:
    x = variables([0, 0], [1, 1])
    return minimize(x, -2 * x[1] * x[2], 4 * x[1] * x[2] + 2 * x[1] + 2 * x[2] <= 3)


def p12() -> Model:
    x = variables([0, 0], [2, 3])
    return minimize(x, -12 * x[1] - 7 * x[2] + x[2] ** 2, -2 * x[1] ** 4 - x[2] == -2)


def p13() -> Model:
    x = variables([1e-5, 1e-5, 100], [34, 17, 300])
    return minimize(
        x,
        35 * x[1] ** 0.6 + 35 * x[2] ** 0.6,
        600 * x[1] - 50 * x[3] - x[1] * x[3] == -5000,
        600 * x[2] + 50 * x[3] == 15000,
    )


def p14() -> Model:
    """A two-stage process."""
    x = variables([1e-5, 1e-5, 0, 0], [3, 4, 2, 1])
    return minimize(
        x,
        x[1] ** 0.6 + x[2] ** 0.6 - 6 * x[1] - 4 * x[3] + 3 * x[4],
        -3 * x[1] + x[2] - 3 * x[3] == 0,
        x[1] + 2 * x[3] <= 4,
        x[2] + 2 * x[4] <= 4,
    )


def p15() -> Model:
    """A chemical equilibrium: any feasible point will do."""
    x = variables([1e-5, 1e-5, 0], [12.5, 37.5, 50])
    return minimize(
        x,
        0,
        x[3] ** 2 / (x[1] * x[2] ** 3) == 0.000169,
        x[2] / x[1] == 3,
        x[1] + x[2] + x[3] == 50,
    )


def p16() -> Model:
    """A heat exchanger network."""
    x = variables([0, 0, 0, 1, 1], [1.5834, 3.625, 1, 3, 4])
    return minimize(
        x,
        x[1] + x[2] + x[3],
        (x[4] - 1) - 12 * x[1] * (3 - x[4]) == 0,
        (x[5] - x[4]) - 8 * x[2] * (4 - x[5]) == 0,
        (5 - x[5]) - 4 * x[3] == 0,
    )


MODELS = {
    "p01": p01,
    "p02a": partial(haverly, c1=16, c2=100),
    "p02b": partial(haverly, c1=16, c2=600),
    "p02c": partial(haverly, c1=13, c2=100),
} | {
    build.__name__: build
    for build in (p02d, p03a, p03b, p04, p05, p06, p07, p08, p09, p10, p11, p12, p13, p14, p15, p16)
}
