import ast
from pathlib import Path

import fairtt

LAYERS = "model formats examples kernels search exact solving results sweeps report api cli"


def imports(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def test_imports_point_one_way_and_only_sweeps_knows_ray():
    layers = LAYERS.split()
    for at, layer in enumerate(layers):
        for file in (Path(fairtt.__file__).parent / layer).glob("**/*.py"):
            for name in imports(file):
                assert name[0] != "ray" or layer == "sweeps", file
                barred = layers[at + 1 :] + ["kernels", "search"] * (layer == "exact")
                assert name[0] != "fairtt" or name[1] not in barred, (file, name)
