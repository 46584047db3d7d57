"""A tree with just some of its techniques, each at full effort."""

import math


def keep_only(tree, names):
    tree.techniques[:] = [
        t.with_effort(math.inf, 0).wait_for(0) for t in tree.techniques if t.name in names
    ]
    assert len(tree.techniques) == len(names)
