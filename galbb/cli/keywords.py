"""Options as AMPL, Pyomo and JuMP spell them: `key=value`, `key = value` and `key value`."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from galbb.errors import OptionError
from galbb.options import SPECS, TRUTH, Spec, suggestion

# Keys of the protocol itself, which mean nothing to the other front ends.
PROTOCOL_SPECS = {
    "outlev": Spec(
        int, "1 prints progress and the report, 2 adds statistics.", least=0, most=2, default=0
    ),
    "wantsol": Spec(
        int,
        "Sum of: 1 write the .sol, 2 print the point, 4 print the duals, 8 omit the message.",
        least=0,
        most=15,
        default=0,
    ),
}
KEYS = SPECS | PROTOCOL_SPECS
# What other solvers call them.
SYNONYMS = {
    "time_limit": ("timelim", "maxtime", "lim:time", "max_wall_time", "reslim"),
    "rel_gap": ("mipgap", "mip:gap", "mip_rel_gap", "epsr", "optcr"),
    "abs_gap": ("mipgapabs", "absmipgap", "mip:gapabs", "mip_abs_gap", "epsa", "optca"),
    "node_limit": ("nodelim", "maxnodes", "lim:nodes"),
    "workers": ("threads", "tech:threads"),
}
MEANINGS = {word: name for name, words in SYNONYMS.items() for word in words}

KEY = re.compile(r"\s*([^\s=]+|=)(\s*=)?")
# A quote inside quotes is doubled. After a space, `word=` starts the next setting.
VALUE = re.compile(r"""(?!\s+[\w-]+\s*=)\s*("(?:[^"]|"")*"|'(?:[^']|'')*'|\S+)""")


def parse(environment: str, arguments: Sequence[str]) -> dict[str, Any]:
    """The checked settings of the options variable, then of the arguments. The last one wins."""
    return dict([*_settings(environment), *_settings(" ".join(map(_protect, arguments)))])


def listing() -> str:
    """What `galbb -=` prints."""
    width = max(len(name) + len(spec.metavar) for name, spec in KEYS.items()) + 1
    lines = []
    for name, spec in sorted(KEYS.items()):
        choices = f" One of: {', '.join(spec.choices)}." if spec.choices else ""
        default = "" if spec.default is None else f" Default {str(spec.default).lower()}."
        default += f" Also {', '.join(SYNONYMS[name])}." if name in SYNONYMS else ""
        lines.append(f"{name + ' ' + spec.metavar:{width}}  {spec.help}{choices}{default}")
    return "\n".join(lines)


def _settings(text: str) -> Iterator[tuple[str, Any]]:
    position = 0
    while key := KEY.match(text, position):
        name = _name(key[1])
        if name is None:
            raise _unknown(key[1])
        value = VALUE.match(text, key.end())
        word = _unquote(value[1]) if value else ""
        if name == "workers" and word == "0" and "threads" in key[1].lower() and value:
            position = value.end()  # elsewhere that leaves the choice to the solver
        elif KEYS[name].kind is bool and not key[2] and word.lower() not in TRUTH:
            yield name, True
            position = key.end()
        elif value and word:
            yield name, KEYS[name].parse(name, word)
            position = value.end()
        else:
            raise OptionError(f"{name} needs a value: {KEYS[name].allowed()}")


def _name(key: str) -> str | None:
    """Case and word breaks do not matter: `TimeLimit` is `time_limit`."""
    letters = re.sub("[-_]", "", key.lower())
    known = {word.replace("_", ""): MEANINGS.get(word, word) for word in (*KEYS, *MEANINGS)}
    return None if key.startswith("-") else known.get(letters)


def _unknown(key: str) -> OptionError:
    if key.startswith("--"):
        return OptionError(f"flags such as {key} go with `galbb solve MODEL.nl`; here, key=value")
    hint = suggestion(key, KEYS) or suggestion(key, MEANINGS) or "; galbb -= lists them"
    return OptionError(f"unknown option {key!r}{hint}")


def _protect(argument: str) -> str:
    """Pyomo passes `report=two words` as one argument without quotes; put them back."""
    key, equals, value = argument.partition("=")
    name, value = _name(key.strip()), value.strip()
    if equals and name and KEYS[name].is_output and value and value[0] not in "\"'":
        return '{}="{}"'.format(name, value.replace('"', '""'))
    return argument


def _unquote(word: str) -> str:
    quote = word[0]
    if quote in "\"'" and len(word) > 1 and word.endswith(quote):
        return word[1:-1].replace(quote * 2, quote)
    return word
