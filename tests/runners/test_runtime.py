import sys

import pytest

PROBE = """
import os, sys
class Watch:
    def find_spec(self, name, *_):
        if name == "onnxruntime":
            print("as it loads:", os.environ.get("ORT_DISABLE_TELEMETRY"))
sys.meta_path.insert(0, Watch())
"""


@pytest.mark.parametrize(
    "use",
    [
        "import beatforge, numpy; beatforge.detect(numpy.sin(numpy.arange(999)) ** 99, 100)",
        "import beatforge.pipeline.export.onnx_builds",
    ],
)
def test_telemetry_is_off_before_onnx_runtime_loads(sh, use):
    printed = sh(sys.executable, "-c", PROBE + use, env={"ORT_DISABLE_TELEMETRY": "0"})
    assert "as it loads: 1" in printed
    assert "as it loads: 0" not in printed
