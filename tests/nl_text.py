"""Small .nl files for tests of the reader."""

# Maximize x0 * x1 + 3 x0 + 7 with 1 <= sin(x0) + 2 x1 <= 4 and x0 - x1 = 0.25.
SAMPLE = """\
g3 1 1 0\t# problem sample
 2 2 1 1 1\t# vars, constraints, objectives, ranges, eqns
 1 1
 0 0
 1 2 1
 0 0 0 1
 0 0 0 0 0
 4 2
 0 0
 0 0 0 0 0
C0
o41\t# sin
v0
C1
n0
O0 1
o0
o2
v0
v1
n7
x1
1 0.5
r
0 1 4
4 0.25
b
0 -1 2
2 0
k1
2
J0 2
0 0
1 2
J1 2
0 1
1 -1
G0 2
0 3
1 0
"""


def header(n, m=0, objectives=1, defined=0, row_terms=0, letter="g"):
    return (
        f"{letter}3 1 1 0\n {n} {m} {objectives} 0 0\n 0 {objectives}\n 0 0\n 0 {n} 0\n"
        f" 0 0 {0 if letter == 'g' else 1} 1\n 0 0 0 0 0\n {row_terms} {n * objectives}\n 0 0\n"
        f" 0 0 {defined} 0 0\n"
    )


def minimize(expression, n=3, before="", defined=0):
    """A model of n free variables, from the items of its objective with spaces between them."""
    items = "\n".join(expression.split())
    columns = f"k{n - 1}\n" + "0\n" * (n - 1)
    gradient = f"G0 {n}\n" + "".join(f"{j} 0\n" for j in range(n))
    body = f"{before}O0 0\n{items}\nb\n" + "3\n" * n + columns + gradient
    return (header(n, defined=defined) + body).encode()


def content(problem):
    """All that a solver sees of a problem, for comparisons."""
    dag = problem.dag
    fields = {k: v for k, v in vars(problem).items() if k not in ("dag", "name")}
    return fields, dag.op, dag.args, dag.data


POSITIVE = "o29 v0 n0"
SMOOTH = [
    *(f"o{code} o2 v0 v1" for code in (16, *range(37, 48), *range(49, 54))),
    *(f"o{code} v0 o41 v1" for code in (0, 1, 2, 3, 5, 48)),
    "o54 3 v0 v1 v2",
    "o5 v0 n3",
    "o5 v0 n-0.5",
    "o5 n2 v0",
    "o2 o2 n3 v0 o2 v1 o43 v0",
]
# At least one expression for every operator that ASL evaluates too.
EXPRESSIONS = [
    *SMOOTH,
    *(f"o{code} v0" for code in (13, 14, 15)),
    *(f"o{code} 3 v0 v1 v2" for code in (11, 12)),
    "o6 v0 v1",
    "o2 n0 o43 v0",
    *(f"o35 o{code} o13 v0 o13 v1 v2 n5" for code in (22, 23, 24, 28, 29, 30)),
    *(f"o35 o{code} {POSITIVE} o22 o43 v0 v1 v2 n5" for code in (20, 21, 73)),
    *(f"o35 o{code} 3 o22 v1 n0 {POSITIVE} o22 o43 v0 v1 v2 n5" for code in (70, 71)),
    f"o35 o34 {POSITIVE} v1 o39 v0",
    f"o35 o72 {POSITIVE} o22 v1 n0 o22 v2 n0 v2 n5",
    "o11 1 v0",
    # ASL takes the wrong slope between 0 and a negative breakpoint next to it; these have none.
    "o64 4 n-1 n-1 n2 n0 n5 n1.25 n0.1 v0",
    "o64 2 n3 n0.5 n-2 v1",
]
