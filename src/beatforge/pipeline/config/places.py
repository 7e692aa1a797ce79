"""Where the workflow's own files are, in a wheel or a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parents[2]
_BUNDLED = PACKAGE / "pipeline" / "bundled"
WORKFLOW_ROOT = _BUNDLED if _BUNDLED.exists() else PACKAGE.parents[1]
FIRMWARE = WORKFLOW_ROOT / "firmware"
