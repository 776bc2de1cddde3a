"""The examples of the manual run as they are written."""

import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    examples = [rest.split("```")[0] for rest in (ROOT / page).read_text().split("```python\n")[1:]]
    assert examples
    exec("\n".join(examples), {})
