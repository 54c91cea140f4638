"""Finds the terse forms that the project does not use. `make lint` runs it: python -m tools.plain_form [PATH ...]"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

_SOURCE = ("anpi", "deploy", "services", "shared", "tools")
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_BOOLEAN_FUNCTIONS = ("bool", "isinstance", "any", "all", "startswith", "endswith")
_BOOLEAN_PREFIXES = ("is_", "has_", "may_", "was_")
_MOST_LOOPS_IN_A_COMPREHENSION = 2


def _is_boolean(node: ast.expr) -> bool:
    """By its form and its name, since there are no types here."""
    match node:
        case ast.Compare() | ast.UnaryOp(op=ast.Not()):
            return True
        case ast.BoolOp(values=values):
            return any(_is_boolean(value) for value in values)
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) if name in _BOOLEAN_FUNCTIONS:
            return True
        case ast.Call(func=function):
            return _is_boolean(function)
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name.lstrip("_").startswith(_BOOLEAN_PREFIXES)
    return False


def _holds_another(node: ast.AST, kinds: tuple[type[ast.AST], ...]) -> bool:
    return any(isinstance(inner, kinds) and inner is not node for inner in ast.walk(node))


def _fault_of(node: ast.AST) -> str | None:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        if _is_boolean(node.left) or _is_boolean(node.right):
            return "This multiplies by a boolean. Write an `if`."
    elif isinstance(node, ast.IfExp):
        if _holds_another(node, (ast.IfExp,)):
            return "This chains conditional expressions. Write `if` statements."
    elif isinstance(node, _COMPREHENSIONS):
        is_nested = _holds_another(node, _COMPREHENSIONS)
        if is_nested or len(node.generators) > _MOST_LOOPS_IN_A_COMPREHENSION:
            return "This nests comprehensions. Write a loop, or give the inner one a function."
    return None


def faults_in(source: str) -> Iterator[tuple[int, str]]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.expr) and (fault := _fault_of(node)):
            yield node.lineno, fault


def main(paths: list[str]) -> int:
    found = 0
    for path in map(Path, paths):
        for file in [path] if path.is_file() else sorted(path.rglob("*.py")):
            for line, fault in faults_in(file.read_text(encoding="utf-8")):
                print(f"{file}:{line}: {fault}")
                found += 1
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(_SOURCE)))
