"""The cluster files, launched on two nodes that are namespaces with no route out."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import fairtt
from fairtt.kernels.compiler import cache_folder
from tests.subjects import compile_engine

NEEDS = {"slurm": ("sbatch", "slurmd", "slurmctld", "munged"), "on_premises": ("sshd", "rsync")}


@pytest.mark.launch
@pytest.mark.parametrize("name", NEEDS)
def test_a_sweep_runs_to_its_end_on_both_nodes(name):
    if os.geteuid() or not all(map(shutil.which, (*NEEDS[name], "ip"))):
        pytest.skip(f"this needs root, ip and {', '.join(NEEDS[name])}")
    compile_engine("plain")
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    apart = ["unshare", "--net", "--uts", "--mount", "--pid", "--kill-child", "--mount-proc"]
    with tempfile.TemporaryDirectory(dir="/var/tmp") as work:  # each node has a /tmp of its own
        done = subprocess.run(
            [*apart, "bash", Path(__file__).with_name(f"{name}.sh"), work],
            env=os.environ | {"PATH": path, "FAIRTT_CACHE": str(cache_folder("curriculum").parent)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=600,
        )
        logs = [log.read_text()[-2000:] for log in Path(work).glob("*.log")]
        assert done.returncode == 0, "\n".join([done.stdout[-3000:], done.stderr, *logs])
        runs = fairtt.load_runs(f"{work}/results")
        assert (len(runs), set(runs["host"].to_pylist())) == (24, {"n1", "n2"})
