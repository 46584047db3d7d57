"""A mypy plugin that gives each kernel's classes the fields that its .pxd file declares."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

from mypy.plugin import ClassDefContext, Plugin, ReportConfigContext
from mypy.plugins.common import add_attribute_to_class
from mypy.types import AnyType, TypeOfAny

CLASS = re.compile(r"cdef class (\w+)")
FIELD = re.compile(r"    cdef (?:readonly |public )?([\w *\[\]]+) (\w+)(?:\[\w+\])?\s*(?:#|$)")
INLINE_METHOD = re.compile(r"    cdef inline .*?(\w+)\(")
# Other types are pointers, structs and classes of other kernels, which mypy cannot import.
BUILTINS = {"double": "float", "Index": "int", "Py_ssize_t": "int", "bint": "int", "str": "str"}


@cache
def declarations(module: str) -> dict[str, dict[str, str]]:
    """By class, the C type of each field."""
    path = Path(*module.split(".")).with_suffix(".pxd")
    classes: dict[str, dict[str, str]] = {}
    fields: dict[str, str] = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        if found := CLASS.match(line):
            fields = classes.setdefault(found[1], {})
        elif found := INLINE_METHOD.match(line):
            fields[found[1]] = "method"
        elif found := FIELD.match(line):
            fields[found[2]] = found[1] if "[" not in line.partition("#")[0] else "array"
    return classes


def add_fields(context: ClassDefContext) -> None:
    info = context.cls.info
    for name, kind in declarations(info.module_name)[info.name].items():
        if name not in info.names:
            builtin = BUILTINS.get(kind)
            known = context.api.named_type_or_none(f"builtins.{builtin}") if builtin else None
            add_attribute_to_class(
                context.api, context.cls, name, known or AnyType(TypeOfAny.explicit)
            )


class PxdFields(Plugin):
    def get_customize_class_mro_hook(self, fullname: str) -> Callable | None:
        module, _, name = fullname.rpartition(".")
        return add_fields if name in declarations(module) else None

    def report_config_data(self, context: ReportConfigContext) -> dict:
        """So that a changed .pxd file clears mypy's cache of its module."""
        return declarations(context.id)


def plugin(version: str) -> type[Plugin]:
    return PxdFields
