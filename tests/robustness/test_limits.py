"""Past each limit the refusal is clear, and comes before the memory or the time is spent."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from calls import PACKAGES
from limits import FIXED, JOINT, LONG, MEMORY

HERE = Path(__file__).parent
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these caps"),
]


@pytest.fixture(scope="module")
def outcomes():
    run = subprocess.run([sys.executable, HERE / "capped.py"], capture_output=True, text=True)
    lost = f"the process ended with {run.returncode}, here or earlier: {run.stderr[-1000:]}"
    return defaultdict(lambda: lost, map(json.loads, run.stdout.splitlines()))


def stated(package):
    """The rows of the page's table for one package."""
    page = (HERE.parents[1] / "book" / "reference" / "limits.md").read_text(encoding="utf-8")
    return "\n".join(re.findall(rf"^\| `{package}` \|.*", page, re.MULTILINE))


def gives(text, number):
    return re.search(rf"(?<![\d,]){re.escape(number)}(?![\d,]\d|\d)", text)


@pytest.mark.parametrize("package", PACKAGES)
def test_every_package_states_its_limits_and_has_them_tried(package):
    assert stated(package) and any(name.startswith(f"{package}:") for name in FIXED | MEMORY)


@pytest.mark.parametrize("name", FIXED)
def test_one_past_a_limit_is_refused_with_the_limit_that_the_page_gives(name, outcomes):
    (package, argument, *_), most = name.replace(":", "").split(), FIXED[name][0]
    outcome = outcomes[f"fixed {name}"]
    assert outcome.startswith("ValueError") and argument in outcome
    assert gives(outcome, f"{most}") or gives(outcome, f"{most:,}")
    assert gives(stated(package), f"{most:,}")


@pytest.mark.parametrize("name", JOINT)
def test_a_limit_on_several_arguments_is_given_in_the_refusal(name, outcomes):
    outcome, limit = outcomes[f"joint {name}"], JOINT[name][0]
    assert outcome.startswith("ValueError") and limit in outcome
    assert gives(stated(name.split(":")[0]), f"{float(limit.replace(',', '')):,.0f}")


@pytest.mark.parametrize("name", [*(f"memory {name}" for name in MEMORY), "address space"])
def test_too_large_a_request_is_refused_with_its_size_and_our_cap(name, outcomes):
    pattern = r"ValueError: .* would need [\d,.]+ GB of memory and 0\.\d GB is free; \w+"
    assert re.match(pattern, outcomes[name])


@pytest.mark.parametrize("name", LONG)
def test_a_long_run_soon_moves_its_bar_where_it_can_be_stopped(name, outcomes):
    assert outcomes[f"long {name}"] == f"Moved: {LONG[name][0]}"
