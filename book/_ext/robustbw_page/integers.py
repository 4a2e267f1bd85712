"""Give the code on a page the 64-bit integers that it would have in a notebook.

In a browser NumPy's default integer has 32 bits, so it wraps round above two thousand million, and
no setting changes that. NumPy itself is left alone. The code is rewritten, to widen whatever goes
into or comes out of an operator or a NumPy function: ``a * b`` runs as ``wide(wide(a) * wide(b))``.
"""

import ast
import builtins
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

import numpy as np

NUMPYS_VALUES = {np.ndarray, np.matrix, np.int32, np.intc}
FUNCTIONS = {np.ufunc, type(np.sum), BuiltinFunctionType, FunctionType, MethodType}
# These do no arithmetic, and would act on a copy or tell a list from an array.
ARGUMENTS_AS_GIVEN = {
    "array", "asarray", "at", "block", "copyto", "fill", "fill_diagonal", "full", "histogramdd",
    "partition", "place", "put", "put_along_axis", "putmask", "resize", "shuffle", "sort",
}  # fmt: skip


def wide(value: Any) -> Any:
    """Return 32-bit integers with 64 bits, and anything else as it is."""
    is_narrow = type(value) in NUMPYS_VALUES and value.dtype == np.int32
    return value.astype(np.int64) if is_narrow else value


def wide_data(value: Any) -> Any:
    """Widen also those values of Python's that NumPy would read as 32-bit integers."""
    with suppress(ValueError):  # a ragged list
        if type(value) in (int, list, tuple, range) and np.asarray(value).dtype == np.int32:
            return np.array(value, np.int64)[()]
    return wide(value)


def wide_function(value: Any) -> Any:
    """Return a NumPy function or method that works in 64 bits, and anything else as it is."""
    if type(value) not in FUNCTIONS and value is not np.iinfo and value is not np.poly1d:
        return value
    home = value.__module__ or type(getattr(value, "__self__", None)).__module__
    return partial(_call, value) if home.startswith("numpy") else value


def _call(function: Any, /, *given: Any, **options: Any) -> Any:
    arguments, name = [_wide_type(one) for one in given], function.__name__
    options = {key: _wide_type(one) for key, one in options.items()}
    if name not in ARGUMENTS_AS_GIVEN:
        if is_method := type(getattr(function, "__self__", None)) in NUMPYS_VALUES:
            function = getattr(wide(function.__self__), name)
        for at, argument in enumerate(arguments):
            # After the data, a tuple or an integer is an axis or a shape.
            if (at == 0 and not is_method) or type(argument) not in (tuple, int):
                arguments[at] = wide_data(argument)
    try:
        result = function(*arguments, **options)
    except TypeError as error:
        if "to dtype('int32')" not in str(error):
            raise
        # A few refuse 64-bit counts or indices in an array, but take them in a list.
        first = 1 if name == "reduceat" else 0
        arguments[first:] = [np.asarray(one).tolist() for one in arguments[first:]]
        result = function(*arguments, **options)
    return tuple(map(wide, result)) if type(result) is tuple else wide(result)


def _wide_type(value: Any) -> Any:
    is_default = value is int or value is np.int_ or (type(value) is str and value == "int")
    return np.int64 if is_default else value


class Widen(ast.NodeTransformer):
    """Rewrite code. It keeps its line numbers, and its own calls gain no frame on the stack."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            return node
        helper = wide_data if isinstance(node.op, ast.MatMult) else wide
        node.left, node.right = _through(helper, node.left), _through(helper, node.right)
        return _through(wide, node)  # True * 1 is a new 32-bit integer

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        self.generic_visit(node)
        if not isinstance(node.target, ast.Name):
            return node
        before = _through(wide, ast.copy_location(ast.Name(node.target.id, ast.Load()), node))
        return [ast.copy_location(ast.Assign([node.target], before), node), node]

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        name = getattr(node.func, "id", "")
        if name in ("sum", "pow") or not hasattr(builtins, name):  # NumPy has those two as well
            node.func = _through(wide_function, node.func)
        for at, argument in enumerate(node.args):
            if isinstance(argument, ast.Attribute) and name != "help":  # as in map(np.prod, rows)
                node.args[at] = _through(wide_function, argument)
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        match node:
            case ast.Compare(ast.Attribute(attr="dtype"), _, [ast.Name("int") as default]):
                node.comparators = [ast.copy_location(ast.Constant("int64"), default)]
        return self.generic_visit(node)


def _through(helper: Callable[[Any], Any], node: ast.expr) -> ast.expr:
    name = f"<{helper.__name__}>"  # which no program can use for anything else
    match node:
        case ast.Constant():
            return node
        case ast.Call(ast.Name(called)) if called == name:
            return node
    function = ast.copy_location(ast.Name(name, ast.Load()), node)
    return ast.copy_location(ast.Call(function, [node], []), node)


def _without_dtype(array: Any) -> str:
    with np.printoptions(override_repr=None):
        return re.sub(r",\s+dtype=int64\)$", ")", repr(array)) if array.size else repr(array)


def begin_run() -> None:
    """Prepare for code that `Widen` has rewritten. An earlier run may have undone some of this."""
    vars(builtins).update({f"<{one.__name__}>": one for one in (wide, wide_data, wide_function)})
    np.set_printoptions(override_repr=_without_dtype)
    # What the rewriting cannot reach, such as the inside of math.prod, stops instead of wrapping.
    warnings.filterwarnings("error", "overflow encountered in scalar")
