import ast

from tests.support import ROOT


def test_no_lean_kernel_takes_an_arrays_maximum_or_minimum():
    """Numba builds those with a temporary array, so they compile only after a full kernel's."""
    lean = [
        function
        for path in (ROOT / "scnd").rglob("*.py")
        for function in ast.walk(ast.parse(path.read_text()))
        if isinstance(function, ast.FunctionDef)
        and {"lean_kernel", "vector_kernel"} & set(map(ast.unparse, function.decorator_list))
    ]
    assert len(lean) > 20
    for function in lean:
        methods = {node.attr for node in ast.walk(function) if isinstance(node, ast.Attribute)}
        assert not methods & {"max", "min", "amax", "amin"}, function.name
