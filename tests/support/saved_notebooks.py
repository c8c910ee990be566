"""Checking the branches that a saved notebook did not take."""

import ast
import inspect
from types import ModuleType


def check_names(tree, variables):
    """Check that our objects have each attribute that a cell names, and take its arguments.

    This covers what can be reached from the notebook's variables, whether or not the line ran.
    """
    inner = (ast.FunctionDef, ast.Lambda, ast.comprehension, ast.For)
    rebound = {
        getattr(node, "arg", None) or node.id
        for scope in ast.walk(tree)
        if isinstance(scope, inner)
        for node in ast.walk(scope)
        if isinstance(node, ast.arg) or (isinstance(node, ast.Name) and type(node.ctx) is ast.Store)
    }
    known = {name: value for name, value in variables.items() if name not in rebound}
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            _value(node, known)
        elif isinstance(node, ast.Call) and _is_ours(function := _value(node.func, known)):
            plain = [each for each in node.args if not isinstance(each, ast.Starred)]
            keywords = {each.arg: None for each in node.keywords if each.arg}
            if not (inspect.isclass(function) and issubclass(function, Exception)):
                inspect.signature(function).bind_partial(*plain, **keywords)


def _is_ours(value):
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(home).startswith("tailplan")


def _value(node, variables):
    """Return what a dotted name stands for, as long as it leads through objects of ours."""
    if isinstance(node, ast.Name):
        return variables.get(node.id)
    if isinstance(node, ast.Attribute) and _is_ours(owner := _value(node.value, variables)):
        return getattr(owner, node.attr)
    return None
