"""A result as strict JSON."""

import json
import math
from dataclasses import fields
from typing import Any

from galbb.result import Result


def to_json(result: Result, stats: bool = False) -> str:
    record = {f.name: getattr(result, f.name) for f in fields(result) if f.name != "trace"}
    if result.solutions:
        record["solutions"] = [vars(solution) for solution in result.solutions]
    if stats:
        record["stats"] = [tally._asdict() for tally in result.trace.tallies]
    return json.dumps(_finite(record), allow_nan=False)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
