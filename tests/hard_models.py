"""Models of the kinds that the traps name, and their answers, each worked out by hand."""

from math import cos, e, exp, inf, log, pi, sqrt

from formulas import FREE

UP, UNIT, WIDE = (0, inf), (0, 1), (-5, 5)
INFEASIBLE, UNBOUNDED = "infeasible", "unbounded"


def case(text, answer, **bounds):
    return text, bounds, answer


KINDS = {
    "kinks": [
        case("min abs(x^3 - 2) + 0.1*x", 0.1 * 2 ** (1 / 3), x=WIDE),
        case("min abs(x - y) + abs(x + y - 1) + abs(x*y - 0.25)", 0, x=WIDE, y=WIDE),
        case("min abs(abs(x) - 1) + abs(y - x^2) + 1", 1, x=FREE, y=FREE),
        case("min sqrt(abs(x - 0.3)) + 2", 2, x=WIDE),
        case("min sqrt(x^2 + y^2) - 0.5*x", 0, x=WIDE, y=WIDE),
        case("max min(x, 2 - x, 3 - x^2) - max(y^2, abs(y - 2))", 0, x=WIDE, y=WIDE),
        case("min max(x^2, (x - 2)^2, y^2)", 1, x=FREE, y=FREE),
    ],
    "scales": [
        case("min 1e12*(x^2 - 3)^2 - x", -sqrt(3), x=WIDE),
        case("min 1e9*(x*y - 1)^2 + x + y", 2, x=(0.1, 5), y=(0.1, 5)),
        case("min y^2 - 1e-13*x*y", -0.25, x=(0, 1e13), y=WIDE),
        case("min -x; 1e-12*x + y^2 <= 1", -1e12, x=UP, y=WIDE),
        case("min (1e8*x - 1)^2 + (1e-8*y - 1)^2 + 1", 1, x=FREE, y=FREE),
        case("min x + y; x*y >= 1e16", 2e8, x=UP, y=UP),
        case("min 1e15 + x^2 - x", 1e15 - 0.25, x=WIDE),
        case("min x^4 - x^2", -0.25, x=(-1e300, 1e300)),
    ],
    "constants": [
        case("max 7; x^3 - x == 6; 1 <= 2", 7, x=WIDE),
        case("min 0; sin(x) + y^2 == 1.5; x*y == 1", 0, x=WIDE, y=WIDE),
        case("min 3", 3),
        case("min x*y + log(z)", 6, x=(2, 2), y=(3, 3), z=(1, 1)),
        case("min x^2; 2 == 3", INFEASIBLE, x=FREE),
        case("min x; y - y >= 1", INFEASIBLE, x=FREE, y=FREE),
        case("max sin(x)", INFEASIBLE, x=WIDE, y=(1e-9, 0)),
        case("min x^2 + log(z)", INFEASIBLE, x=WIDE, z=(0, 0)),
        case("min (x - 1)^2 + x*asin(z) + z^0.2", pi / 2 - pi**2 / 16 + 1, x=WIDE, z=(1, 1)),
        case("max 5 - (x - 1)^2 - 3*y", 11, x=WIDE, y=(-2, 2)),
    ],
    "poles": [
        case("min (x - 0.1)^2; 1/x <= -2", 0.01, x=WIDE),
        case(
            "min x^2; 1/(x - 1) + 1/(x + 1) >= 1.875",
            ((-2 + sqrt(4 + 4 * 1.875**2)) / 3.75) ** 2,
            x=WIDE,
        ),
        case("min 1/x^2 + x^2", 2, x=WIDE),
        case("min (x - 5)^2; tan(x) == -1", (7 * pi / 4 - 5) ** 2, x=(-10, 10)),
        case("min tan(x)^2 + (x - 3)^2 * 0", 0, x=(1, 5)),
        case("min x/y; x*y >= 1", 1 / 25, x=WIDE, y=WIDE),
        case("max 1/x", UNBOUNDED, x=WIDE),
        case("min y/(x*x) + x", UNBOUNDED, x=WIDE, y=(-1, 1)),
    ],
    "overflow": [
        case("min cosh(x) - 2*x", sqrt(5) - 2 * log(2 + sqrt(5)), x=(-1e4, 1e5)),
        case("min exp(exp(x)) - e_*x", e, x=(-50, 900), e_=(e, e)),
        case("min log(exp(x) + exp(-x))", log(2), x=(-2000, 5000)),
        case("min x^40 - 40*x", -39, x=(-1e10, 1e12)),
        case("min exp(x)/(1 + exp(x)) + (x - 800)^2", 1, x=(0, 1000)),
    ],
    "free variables": [
        case("min (log(x) - 40)^2 + 1", 1, x=(1, inf)),
        case("min (x - 1e9)^2/1e18 + (y + 3e7)^2 + 1", 1, x=FREE, y=FREE),
        case("min x^2 + y^2 + z^2; x*y*z == 8", 12, x=FREE, y=FREE, z=FREE),
        case("min x^4 + y^4 - 4*x*y", -2, x=FREE, y=FREE),
        case("min 100*(y - x^2)^2 + (1 - x)^2", 0, x=FREE, y=FREE),
        case("min x + 1/x", 2, x=UP),
        case("min x*exp(x)", -1 / e, x=FREE),
        case("min x^2 + x*y + y^2 - 3*x", -3, x=FREE, y=FREE),
        case("max x + y; x^2 + x*y + y^2 <= 3", 2, x=FREE, y=FREE),
        case("min x + 2*y; x + y >= 1; y - x >= 0", 1.5, x=FREE, y=FREE),
        case("min exp(x) + exp(-x) + sin(y)", 1, x=FREE, y=FREE),
        case("min x; x^2 + y^2 <= 1; x*y >= 1", INFEASIBLE, x=FREE, y=FREE),
        case("min x; x - y >= 1; y - z >= 1; z - x >= 1", INFEASIBLE, x=FREE, y=FREE, z=FREE),
    ],
    "near misses": [
        case("min y; x^2 + y^2 <= 1; x + y >= 1.4143", INFEASIBLE, x=WIDE, y=WIDE),
        case("min x; sin(x) + cos(x) >= 1.4143", INFEASIBLE, x=(-100, 100)),
        case("min x; x*y*z >= 1.001; x + y + z <= 3", INFEASIBLE, x=UP, y=UP, z=UP),
        case("min x + sqrt(x - 2) + log(1 - x)", INFEASIBLE, x=FREE),
        case("min acos(x*y); x >= 2; y >= 1", INFEASIBLE, x=FREE, y=FREE),
    ],
    "needles and waves": [
        case("min -2/(1 + 1e12*(x - 1.234)^2) + 0.01*x^2", -2 + 0.01 * 1.234**2, x=(-20, 20)),
        case("min 0.01*x^2 - exp(-1e6*((x - 3)^2 + (y + 2)^2))", -0.91, x=WIDE, y=WIDE),
        case("min cos(x) + 1e-4*abs(x - 1001*3.141592653589793)", -1, x=(-1e4, 1e4)),
        case("max sin(x)*sin(y) - 1e-3*(x - y)^2", 1, x=(-60, 60), y=(-60, 60)),
        case("min x; cos(x) >= 1", 2 * pi * 15916, x=(1e5, 1e6)),
    ],
    "powers": [
        case("min 3*x^0.1 + (x - 1)^2", 1, x=WIDE),
        case("min x; x^3 >= -8", -2, x=FREE),
        case("max x; x^-3 <= -0.125", 0, x=WIDE),
        case("min (x^4)^0.25 + 2*x", -3, x=(-3, 3)),
        case("min sqrt(x)^2 + x", 0, x=WIDE),
        case("min x/x + x^2 + sqrt(x^2 - 1)", 2, x=WIDE),
        case("min x^x", exp(-1 / e), x=(0, 3)),
        case("min x^y", -8, x=(-2, 2), y=(3, 3)),
        case("min 2^x + 0.5^x", 2, x=FREE),
        case("max x^y; x + y <= 4", 4.1352, x=(0.5, 4), y=(0.5, 4)),
        case("min x^(1e17 + 1)", -1, x=(-1, 1)),
    ],
    "redundant and rounded rows": [
        case("min x*y; 0.1*x + 0.2*y == 0.3; x + 2*y == 3", -9, x=(-3, 3), y=WIDE),
        case("min x; x + y == 0.3; x == 0.1; y == 0.2", 0.1, x=FREE, y=FREE),
        case("min x^2; x + y == 0.3", 0.01, x=(0.1, 0.1), y=(0.2, 0.2)),
        case("min x - y; x + y == 0.3", -0.1, x=(0.1, 1), y=(0.2, 1)),
        case("min x + y; x^2 + y^2 == 2; 0.1*x^2 + 0.1*y^2 == 0.2; x*y == 1", -2, x=WIDE, y=WIDE),
        case("min z; x*y == 0.3; 3*x*y == 0.9; z - x - y == 0", 2 * sqrt(0.3), x=UP, y=UP, z=FREE),
        case("min x; x^2 == 2; x^4 == 4; x^3 == 2.8284271247461903", sqrt(2), x=FREE),
        case("min x*z; x/3 + y/3 + z/3 == 1; x + y + z == 3", 0, x=UP, y=UP, z=UP),
    ],
    "single points": [
        case("min x + y; x^2 + y^2 <= 0", 0, x=WIDE, y=WIDE),
        case("min y; y - x^2 >= 0; y + x^2 <= 0", 0, x=FREE, y=FREE),
        case("min x*y; x^2 + y^2 <= 2; x + y >= 2", 1, x=WIDE, y=WIDE),
        case("min x + sqrt(x - 1) + sqrt(1 - x)", 1, x=FREE),
        case("min x + sqrt(-(x - 2)^2)", 2, x=WIDE),
    ],
    "edges of domains": [
        case("min x^2 + sqrt(x^2 - 2)", 2, x=WIDE),
        case("min (x - 0.2)^2 + acosh(x^2)", 0.64, x=WIDE),
        case("min x + y + sqrt(1 - x^2 - y^2)", -sqrt(2), x=FREE, y=FREE),
        case("min asin(x) + acos(y)", -pi / 2, x=FREE, y=FREE),
        case("min x^2 - log(x^2 - 1)", 2, x=FREE),
        case("min x*log(x) + y*log(y); x + y == 1", -log(2), x=UP, y=UP),
        case("max x*log(x) + y*log(y) - 0.1*x; x + y == 1", 0, x=UNIT, y=UNIT),
        case("min x*log(x/(x + y)) + y*log(y/(x + y))", -2 * log(2), x=UNIT, y=UNIT),
        case("min (exp(x) - 1)/x", 1, x=(1e-200, 1e-190)),
    ],
    "jumps": [
        case("min floor(x) + (x - 2.5)^2", 1.25, x=WIDE),
        case("min ceil(x) - x + (x - 1.2)^2", 0.04, x=WIDE),
        case("min (x^2 if x <= 1 else 3 - x)", -2, x=WIDE),
        case("min (1 if x > 0 and y > 0 else 5) + (x + 1)^2 + y^2", 2, x=WIDE, y=WIDE),
        case("min x + (sqrt(x)*sqrt(y) if x > 0 else 0)", -5, x=WIDE, y=UNIT),
        case("min (log(x) + 9 if x >= 1 else x^2) + 1", 1, x=FREE),
        case("min (-3 if x == 2 else x^2)", -3, x=WIDE),
        case("max atan2(y, x)", pi, x=WIDE, y=WIDE),
        case(
            "min (atan2(y, x) - 2)^2 + x; x^2 + y^2 == 1", cos(2.3561) + 0.3561**2, x=WIDE, y=WIDE
        ),
    ],
    "nested groups": [
        case("min x^2/sqrt(x^2) - 2*x; x >= 0.5", -5, x=WIDE),
    ],
    "rays": [
        case("min x; x - y == 1", UNBOUNDED, x=FREE, y=FREE),
        case("max x + y; 0.1*x - 0.3*y == 0.7; z^2 <= 2", UNBOUNDED, x=UP, y=UP, z=FREE),
        case("min -x + (x - y - 0.3)^2; 3*x - 7*z == 0.1", UNBOUNDED, x=FREE, y=FREE, z=FREE),
        case("min 1e-9*x + sin(y); x - y == 0.1", UNBOUNDED, x=FREE, y=FREE),
        case("max x; x - y == 0.1; exp(-y) <= 2", UNBOUNDED, x=FREE, y=FREE),
        case("min x - y^2; y*z == 1; x + y - w == 0.5", UNBOUNDED, x=FREE, y=(1, 2), z=UP, w=FREE),
        case("min x", UNBOUNDED, x=FREE),
        case("min x^3 + y^2", UNBOUNDED, x=FREE, y=FREE),
        case("min x*y; x + y >= 1", UNBOUNDED, x=FREE, y=FREE),
        case("max x; x - y^2 <= 0", UNBOUNDED, x=FREE, y=FREE),
        case("min -x^2; x - y == 1", UNBOUNDED, x=FREE, y=FREE),
        case("min -exp(x) + y; y - x == 0.1", UNBOUNDED, x=FREE, y=FREE),
        case("min x; x - y == 1; y^2 <= 1e6", -999, x=FREE, y=FREE),
        case("min x + sqrt(y + 50); x - y == 1", -49, x=FREE, y=FREE),
    ],
}
