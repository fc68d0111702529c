import json
import subprocess
import sys

import pytest

from tests.intake.layouts.test_layouts import ICPSR
from tests.support.running import castplan, invoke
from tests.support.shortcuts import example


@pytest.fixture
def folder(tmp_path):
    (network := tmp_path / "network").mkdir()
    for name, content in example().items():
        (network / name).write_bytes(content)
    return network


def test_plan_prints_json_alone_and_options_override_the_settings_file(folder, tmp_path):
    settings = {"budget": 3, "equity": [{"attribute": "sex", "value": "female", "min_share": 0.8}]}
    (tmp_path / "s.json").write_text(json.dumps(settings))

    done = castplan(
        "plan",
        folder,
        "--settings",
        tmp_path / "s.json",
        "--budget",
        "20%",
        "--method",
        "cast",
        "--sensitivity",
        "--samples",
        256,
        "--json",
    )

    result = json.loads(done.stdout)
    assert (result["budget"], [plan["method"] for plan in result["plans"]]) == (
        9,
        ["cast-plus", "cast"],
    )
    assert len(result["sensitivity"]["cases"]) == 15


def test_plan_leads_with_the_answer(folder):
    assert invoke("plan", folder, "--budget", 9).stdout.startswith(
        "Supporting these 9 of 45 people"
    )


def test_plan_takes_a_basis(folder):
    printed = invoke("plan", folder, "--budget", 9, "--basis", "evidence").stdout

    assert "37 become suppressed without support, and 46 with it" in printed
    assert "Most contacts at risk first averts" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["inspect", "absent.csv"], "absent.csv cannot be read"),
        (["inspect", "network", "--mapping", '{"colums": {}}'], "colums"),
        (["plan", "network"], "budget: is required"),
        (["plan", "network", "--settings", "network/people.csv"], "is not JSON"),
        (["export", "network", "-o", "out.txt"], ".graphml"),
        (["worker"], "CASTPLAN_BROKER_URL"),
    ],
)
def test_bad_input_exits_with_status_2_and_no_traceback(folder, arguments, message, monkeypatch):
    monkeypatch.chdir(folder.parent)

    done = invoke(*arguments)

    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_an_export_can_be_inspected(folder, tmp_path):
    invoke("export", folder, "-o", tmp_path / "out.graphml")

    assert (
        invoke("inspect", tmp_path / "out.graphml").stdout == invoke("inspect", folder).stdout != ""
    )


def test_an_experiment_writes_a_table_json_and_a_figure(folder, tmp_path):
    done = invoke("experiment", "forest", folder, "--graphs", 2, "--json", "--output", tmp_path)

    findings = json.loads(done.stdout)
    assert findings == json.loads((tmp_path / "forest.json").read_text())
    assert findings["rows"][0].keys() >= {"method", "x", "mean", "se"}
    assert "--train-on" in (tmp_path / "forest.txt").read_text(encoding="utf-8")
    assert '"showSendToCloud": false' in (tmp_path / "forest.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "code",
    [
        "main(['--help'], standalone_mode=False)",
        "main(['inspect', 'network'], standalone_mode=False)",
        "import castplan.web.app, castplan.jobs.broker",
    ],
)
def test_help_inspect_and_the_web_server_do_not_load_the_kernels(folder, code):
    script = f"import sys; from castplan.cli import main; {code}; sys.exit('numba' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", script], cwd=folder.parent).returncode == 0


def test_one_command_runs_each_disease_of_the_icpsr_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in ICPSR.items():
        (tmp_path / name).write_text(content)
    diseases = ["--disease", "hiv", "--disease", "syphilis"]

    done = invoke("experiment", "all", *ICPSR, *diseases, "--graphs", 1)

    assert done.exit_code == 0, done.stderr
    assert len(list((tmp_path / "experiments").glob("syphilis-*.json"))) == 5


def test_plan_prints_the_prep_list_and_what_each_part_buys(folder):
    settings = json.dumps({"budget": 2, "prep": {"places": 3}, "samples": 128})

    printed = invoke("plan", folder, "--settings", settings).stdout

    assert "with PrEP for 3 people at risk" in printed
    assert "Nobody who asks for PrEP is to be refused" in printed
    assert "PrEP by most contacts" in printed
