import ast
import re
from pathlib import Path

import dexel
import pytest


def test_the_manuals_examples_run(examples, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (examples / "../docs/python.md").read_text(), re.S)
    (tmp_path / "examples").symlink_to(examples)
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks:
        exec(block, names)
    assert names["layers"].mean() / 255 == pytest.approx(0.5, abs=0.05)
    assert names["cuts"].objectives[0, 0] == 45
    assert names["reward"] > 0 and "cadquery" in Path("design.py").read_text()


def test_the_stub_names_what_the_native_module_has():
    def declared(node):
        names = {
            getattr(item, "name", None) or item.target.id
            for item in node.body
            if not isinstance(item, ast.ImportFrom)
        }
        return public(names)

    def public(names):
        return {name for name in names if not name.startswith("_")}

    stub = ast.parse((Path(dexel.__file__).parent / "_core.pyi").read_text())
    assert declared(stub) == public(dir(dexel._core))
    for item in stub.body:
        if isinstance(item, ast.ClassDef):
            assert declared(item) == public(dir(getattr(dexel._core, item.name)))
