import sys

import pytest

from beatforge.errors import InputError
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.worker import execute

RUN = """
from pathlib import Path
from beatforge.pipeline.launch.rule_job import RuleJob
from beatforge.pipeline.launch.worker import execute

execute(RuleJob("probe", "", (Path("out"),), ("qvat", "recipe"), step="systems.part", code={}))
"""
MODULE = "beatforge.pipeline.systems.qvat.recipe"


def test_a_step_that_imports_what_it_does_not_declare_fails(sh, tmp_path):
    assert MODULE in sh(sys.executable, "-c", RUN.format(()), cwd=tmp_path, code=1)
    assert not (tmp_path / "out.stamp").exists()
    sh(sys.executable, "-c", RUN.format((MODULE,)), cwd=tmp_path)
    assert "src/beatforge/pipeline/systems/qvat/recipe.py" in (tmp_path / "out.stamp").read_text()


def test_a_step_refuses_a_prepared_set_that_is_not_current(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"segment_beats \S+ must run first"):
        execute(Plan(demo).named("balance_classes")[0])
