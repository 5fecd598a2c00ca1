import subprocess
from pathlib import Path

import pytest
import yaml

from tests.support import invoke

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", ["ray_cluster.yaml", "cluster/on_premises.yaml"])
def test_cluster_files_pass_rays_validation(name):
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = prepare_config(yaml.safe_load((ROOT / name).read_text()))
    validate_config(config)
    commands = " ".join(str(value) for key, value in config.items() if key.endswith("_commands"))
    assert "--dashboard-host=127.0.0.1" in commands
    assert "ray-wheels" not in commands  # the nightly build that Ray's defaults install


def test_aws_opens_no_port_to_the_world_and_uses_spot_workers():
    config = yaml.safe_load((ROOT / "ray_cluster.yaml").read_text())
    assert config["provider"]["use_internal_ips"]
    assert "0.0.0.0/0" not in str(config)
    worker = config["available_node_types"]["worker"]
    assert worker["node_config"]["InstanceMarketOptions"]["MarketType"] == "spot"


def test_the_other_deployment_files_parse():
    assert yaml.safe_load((ROOT / "cluster" / "rayjob.yaml").read_text())["kind"] == "RayJob"
    subprocess.run(["bash", "-n", ROOT / "cluster" / "slurm.sbatch"], check=True)


@pytest.mark.parametrize(
    "spec",
    [*ROOT.glob("cluster/sweeps/*.toml"), *ROOT.glob("scripts/paper/*.toml")],
    ids=lambda p: p.name,
)
def test_sample_specs(spec):
    assert "core-hours" in invoke("sweep", "example", "--spec", spec, "--dry-run").stdout


def test_what_the_outside_needs_of_the_deployment_files():
    job = yaml.safe_load((ROOT / "cluster" / "rayjob.yaml").read_text())["spec"]["rayClusterSpec"]
    assert job["authOptions"] == {"mode": "token"}
    assert f"ray=={job['rayVersion']}" in (ROOT / "cluster" / "constraints.txt").read_text()
    own = yaml.safe_load((ROOT / "cluster" / "on_premises.yaml").read_text())
    assert "ssh_private_key" in own["auth"]
    starts = own["head_start_ray_commands"] + own["worker_start_ray_commands"]
    assert all("~/fairtt-venv/bin/ray " in command for command in starts)
    script = (ROOT / "cluster" / "slurm.sbatch").read_text()
    assert "RAY_TMPDIR" in script and '--cpus-per-task="$cpus"' in script


def test_the_image_gets_the_ray_that_the_job_names():
    lines = (ROOT / "cluster" / "Dockerfile").read_text().splitlines()
    (copy,) = (line.split() for line in lines if "cluster/constraints.txt" in line)
    (install,) = (line for line in lines if "pip install" in line)
    assert copy[0] == "COPY"
    assert f"--constraint {copy[-1]}constraints.txt" in install


def test_the_job_and_the_manual_name_the_kuberay_that_tokens_need():
    for name in ("cluster/rayjob.yaml", "docs/cluster.md"):
        assert "KubeRay 1.5.1" in (ROOT / name).read_text()
