"""The direction of the imports, and the paths of earlier releases."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["simulation", "geometry", "analysis", "measurement", "study", "display"]
KNOW_THE_PAPER = {"cli.py", "_released.py"}
ABOVE_THE_LAYERS = {"_public.py", "_commands.py"}
RELEASED = (ROOT / "tests/released-imports.txt").read_text().splitlines()


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_up_the_layers():
    for path in (ROOT / "gradlib").rglob("*.py"):
        if path.name in KNOW_THE_PAPER:
            continue
        allowed = LAYERS[: LAYERS.index(path.parent.name) + 1] if path.parent.name in LAYERS else []
        allowed = LAYERS if path.name in ABOVE_THE_LAYERS else allowed
        for name in imports(path):
            package, part, *_ = [*name.split("."), ""]
            assert package not in ("gradpaper", "sympy"), f"{path} imports {name}"
            assert not (package == "gradlib" and part in LAYERS and part not in allowed), (
                path,
                name,
            )


def test_nothing_of_ours_uses_a_former_path():
    from gradlib._released import _MOVED

    former = tuple(f"{package}.{name}." for package, names in _MOVED.items() for name in names)
    for path in [*(ROOT / "gradlib").rglob("*.py"), *(ROOT / "book").rglob("*.py")]:
        assert not [name for name in imports(path) if f"{name}.".startswith(former)], path


@pytest.mark.parametrize("line", RELEASED)
def test_every_name_that_a_released_chapter_uses_still_imports(line):
    module, name = line.split()
    exec(f"from {module} import {name}", found := {})
    assert name in found


def test_the_library_runs_without_loading_the_paper():
    code = (
        "import sys, gradlib.display, gradlib.study, gradlib._commands; gradlib.Model\n"
        "assert not {'gradpaper', 'sympy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
