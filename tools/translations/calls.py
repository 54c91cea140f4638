"""What can be wrong where a text is written. Each fault would otherwise show only when someone meets that text."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from babel.messages import Catalog
from jinja2 import Environment, nodes

from tools.translations.checks import placeholders

# Each function, with the number of its leading arguments: the text, or the context and the text.
_FUNCTIONS = {"_": 1, "pgettext": 2}


class _Call(NamedTuple):
    line: int
    function: str
    # None for one that is not a literal.
    arguments: list[object]
    values: set[str | None]


def _is_translated(call: ast.AST) -> bool:
    return isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and call.func.id in _FUNCTIONS


def _python_calls(tree: ast.AST) -> Iterator[_Call]:
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and _is_translated(call):
            arguments: list[object] = [each.value if isinstance(each, ast.Constant) else None for each in call.args]
            yield _Call(call.lineno, ast.unparse(call.func), arguments, {each.arg for each in call.keywords})


def _template_calls(source: str) -> Iterator[_Call]:
    for call in Environment(extensions=["jinja2.ext.do", "jinja2.ext.i18n"]).parse(source).find_all(nodes.Call):
        if isinstance(call.node, nodes.Name) and call.node.name in _FUNCTIONS:
            arguments = [each.value if isinstance(each, nodes.Const) else None for each in call.args]
            yield _Call(call.lineno, call.node.name, arguments, {each.key for each in call.kwargs})


def _lines_that_hide_gettext(tree: ast.AST) -> Iterator[int]:
    """`_` is also Python's usual name for a value that is thrown away, and a function cannot use it for both."""
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef | ast.AsyncFunctionDef):
            inside = list(ast.walk(function))
            if any(map(_is_translated, inside)):
                for node in inside:
                    is_assigned = isinstance(node, ast.Name) and node.id == "_" and isinstance(node.ctx, ast.Store)
                    if is_assigned or (isinstance(node, ast.arg) and node.arg == "_"):
                        yield getattr(node, "lineno", function.lineno)


def _fault_of(call: _Call, templates: list[Catalog], may_leave_unfilled: bool) -> str | None:
    strings = [each for each in call.arguments if isinstance(each, str)]
    if not len(strings) == len(call.arguments) == _FUNCTIONS[call.function]:
        return "the text is not a plain string"
    text = strings[-1]
    context = strings[0] if call.function == "pgettext" else None
    if all(template.get(text, context) is None for template in templates):
        return "Babel does not find this text, as happens inside an f-string"
    if may_leave_unfilled and not call.values:
        return None
    if placeholders(text).keys() != call.values:
        return "the values are not those that the text names"
    return None


def faults_in(path: Path, templates: list[Catalog]) -> Iterator[str]:
    source = path.read_text(encoding="utf-8")
    calls: list[_Call] = []
    if path.suffix == ".py":
        tree = ast.parse(source)
        calls += _python_calls(tree)
        for line in sorted(set(_lines_that_hide_gettext(tree))):
            yield f"{line}: this function translates a text, so give `_` another name here"
    elif path.suffix == ".html":
        calls += _template_calls(source)
    for call in calls:
        # A template may hand a text to a script, which fills it in.
        if fault := _fault_of(call, templates, may_leave_unfilled=path.suffix == ".html"):
            yield f"{call.line}: {fault}"
