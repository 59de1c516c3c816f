"""Each generator in scenarios/ is a test. They all run in one window, on the installed zip."""

import json
import re
from pathlib import Path

import pytest
from display import run_in_window

HERE = Path(__file__).parent
SCENARIOS = [
    f"{file.stem}.{name}"
    for file in sorted((HERE / "scenarios").glob("*.py"))
    for name in re.findall(r"^def (test_\w+)", file.read_text(), re.MULTILINE)
]
# The real pointer takes over for good, so that scenario goes last.
SCENARIOS.sort(key=lambda name: "double_click" in name)
TROUBLE = re.compile(
    r"Traceback|Error: Python|Dependency cycle|Segmentation|RuntimeWarning|ERROR \("
)


@pytest.fixture(scope="session")
def run(request):
    chosen = [item.callspec.id for item in request.session.items if hasattr(item, "callspec")]
    return run_in_window(HERE / "in_window.py", *chosen)


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(run, name):
    found = re.search(rf"^BEGIN {name}\n(.*?)^END (.*?)$", run[1], re.MULTILINE | re.DOTALL)
    assert found, f"It did not finish. Blender's output ends: {run[1][-200:]!r}"
    if failure := json.loads(found[2]):
        pytest.fail(f"{failure}\n{found[1]}\nScreenshot: build/gui/{name}.png", pytrace=False)
    assert not TROUBLE.search(found[1]), found[1]


def test_blender_ends_with_a_clean_console(run):
    code, output = run
    assert code == 0 and not TROUBLE.search(re.sub(r"(?m)^END .*", "", output)), output[-3000:]
