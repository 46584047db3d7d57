"""The two examples of Adjiman, Dallwig, Floudas and Neumaier (1998)."""

from pyomo.environ import Model, cos, sin

from models.notation import minimize, variables


def illustrative() -> Model:
    x = variables([-1, -1], [2, 1])
    return minimize(x, cos(x[1]) * sin(x[2]) - x[1] / (x[2] ** 2 + 1))


def alkylation() -> Model:
    """An alkylation process; the objective is the daily profit, negated.

    The paper prints 6.66173269 and 56.596669 in the third row, which moves the optimum from its
    own -1772.77 to -1766.4.
    """
    x = variables([1500, 1, 3000, 85, 90, 3, 145], [2000, 120, 3500, 93, 95, 12, 162])
    x1, x2, x3, x4, x5, x6, x7 = x.values()
    return minimize(
        x,
        1.715 * x1 + 0.035 * x1 * x6 + 4.0565 * x3 + 10 * x2 - 0.063 * x3 * x5,
        0.0059553571 * x6**2 * x1 + 0.88392857 * x3 - 0.1175625 * x6 * x1 - x1 <= 0,
        1.1088 * x1 + 0.1303533 * x1 * x6 - 0.0066033 * x1 * x6**2 - x3 <= 0,
        6.6173269 * x6**2 + 172.39878 * x5 - 56.595559 * x4 - 191.20592 * x6 - 10000 <= 0,
        1.08702 * x6 + 0.32175 * x4 - 0.03762 * x6**2 - x5 + 56.85075 <= 0,
        0.006198 * x7 * x4 * x3 + 2462.3121 * x2 - 25.125634 * x2 * x4 - x3 * x4 <= 0,
        161.18996 * x3 * x4 + 5000 * x2 * x4 - 489510 * x2 - x3 * x4 * x7 <= 0,
        0.33 * x7 - x5 + 44.333333 <= 0,
        0.022556 * x5 - 0.007595 * x7 <= 1,
        0.00061 * x3 - 0.0005 * x1 <= 1,
        0.819672 * x1 - x3 + 0.819672 <= 0,
        24500 * x2 - 250 * x2 * x4 - x3 * x4 <= 0,
        1020.4082 * x4 * x2 + 1.2244898 * x3 * x4 - 100000 * x2 <= 0,
        6.25 * x1 * x6 + 6.25 * x1 - 7.625 * x3 - 100000 <= 0,
        1.22 * x3 - x6 * x1 - x1 + 1 <= 0,
    )


MODELS = {"illustrative": illustrative, "alkylation": alkylation}
