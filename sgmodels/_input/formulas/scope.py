"""The names in a formula: which are data, and which come from the caller."""

import ast
from collections.abc import Iterable


def names_in(codes: Iterable[str]) -> tuple[list[str], set[str]]:
    """Return the variables that some expressions read, and the functions they call."""
    variables: dict[str, None] = {}
    functions = set()
    for code in codes:
        try:
            nodes = list(ast.walk(ast.parse(code, mode="eval")))
        except SyntaxError:
            raise ValueError(
                f"Cannot read {code!r} in the formula. Write a column name that has "
                'spaces or symbols as Q("name").'
            ) from None
        called = {n.func: n for n in nodes if isinstance(n, ast.Call)}
        for node in nodes:
            if isinstance(node, ast.Name) and node in called:
                functions.add(node.id)
                quoted = called[node].args[:1] if node.id == "Q" else []
                variables |= {
                    str(a.value): None for a in quoted if isinstance(a, ast.Constant)
                }
            elif isinstance(node, ast.Name):
                variables[node.id] = None
    return list(variables), functions
