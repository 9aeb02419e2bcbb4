import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

# A block of commands, and the output that the guide shows straight after it. There `...` skips lines.
STEP = re.compile(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)


def test_the_guide_works_word_for_word(tmp_path):
    steps = STEP.findall((ROOT / "docs" / "your-own-network.md").read_text(encoding="utf-8"))
    assert steps
    activated = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for commands, shown in steps:
        done = subprocess.run(
            ["sh", "-ec", commands], cwd=tmp_path, env=activated, capture_output=True, text=True
        )
        output = done.stdout + done.stderr
        assert done.returncode == (2 if shown.startswith("Error") else 0), output
        assert "Warning" not in output
        for part in shown.split("...\n"):
            assert part in output
