"""The five applications of Pedamallu, Özdamar and Csendes. All maximize, as in the paper."""

from math import pi

from pyomo.environ import Model, cos, sin

from models.notation import maximize, variables


def truss() -> Model:
    """The volume of a planar truss. Its stress limits are the lower bounds."""
    x = variables([30, 24, 14.4, 11.2], [1000] * 4)
    return maximize(
        x,
        -(600 * x[1] + 2910.4 * x[2] + 750 * x[3] + 1747.9 * x[4]),
        313920 / x[1] + 497245 / x[2] + 22500 / x[3] + 67326 / x[4] <= 25200,
    )


def vessel() -> Model:
    """The cost of a pressure vessel. The paper prints x1 for x2 in the second term."""
    x = variables([1.125, 0.625, 40, 40], [2, 2, 60, 120])
    x1, x2, x3, x4 = x.values()
    return maximize(
        x,
        -(0.6224 * x1 * x3 * x4 + 1.7781 * x2 * x3**2 + 3.1661 * x1**2 * x4 + 19.84 * x1**2 * x3),
        -x1 + 0.0193 * x3 <= 0,
        -x2 + 0.00954 * x3 <= 0,
        (-pi * x3**2 * x4 - 4 * pi / 3 * x3**3) / 1296000 + 1 <= 0,
        x4 - 240 <= 0,
    )


def alkyl() -> Model:
    """The profit of an alkylation process. The paper negates it, and prints x3 x4 for two terms."""
    x = variables(
        [1, 0.9, 0, 0, 0.85, 3, 1.2, 1.45, 0.99, 0.99, 0.9, 0.99, 0, 0],
        [5, 0.95, 2, 1.2, 0.93, 12, 4, 1.62, 1.01, 1.01, 1.112, 1.01, 1.6, 2],
    )
    return maximize(
        x,
        6.3 * x[1] * x[2] - 5.04 * x[3] - 0.35 * x[13] - x[4] - 3.36 * x[14],
        x[1] - 0.81967213114754101 * x[3] - 0.81967213114754101 * x[14] == 0,
        -3 * x[2] + x[8] * x[12] == -1.33,
        22.2 * x[8] + x[7] * x[11] == 35.82,
        -0.325 * x[5] - 0.01098 * x[6] + 0.00038 * x[6] ** 2 + x[2] * x[10] == 0.57425,
        0.98 * x[4] - x[5] * (x[4] + 0.01 * x[1] * x[7]) == 0,
        x[1] * x[9] - x[3] * (0.13167 * x[6] - 0.0067 * x[6] ** 2 + 1.12) == 0,
        10 * x[13] + x[14] - x[3] * x[6] == 0,
    )


def sample() -> Model:
    """The cost of a stratified sample, with limits on two variances."""
    x = variables([100] * 4, [400000, 300000, 200000, 100000])
    return maximize(
        x,
        -(x[1] + x[2] + x[3] + x[4]),
        0.16 / x[1] + 0.36 / x[2] + 0.64 / x[3] + 0.64 / x[4] <= 0.010085,
        4 / x[1] + 2.25 / x[2] + 1 / x[3] + 0.25 / x[4] <= 0.0401,
    )


def robot() -> Model:
    """A move of an arm with seven joints, whose tip must reach (4, 4)."""
    x = variables([-10] * 14, [10] * 14)
    links = dict(enumerate([1, 1, 1, 1, 1, 1, 0.5], start=1))
    return maximize(
        x,
        -sum((x[i] - x[i + 7]) ** 2 for i in links),
        sum(length * cos(x[i]) for i, length in links.items()) == 4,
        sum(length * sin(x[i]) for i, length in links.items()) == 4,
    )


MODELS = {build.__name__: build for build in (truss, vessel, alkyl, sample, robot)}
