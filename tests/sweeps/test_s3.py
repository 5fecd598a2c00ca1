import json
import time
from contextlib import closing

import boto3
import pytest
from moto.server import DomainDispatcherApplication, ThreadedMotoServer

import fairtt
from fairtt.results import lock
from fairtt.results.folder import Folder
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of
from tests.results.rows import rows_of
from tests.support import ALONE, invoke, run


@pytest.fixture
def bucket(monkeypatch, request):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    for name, value in {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }.items():
        monkeypatch.setenv(name, value)
    name = f"bucket{abs(hash(request.node.name))}"
    boto3.client("s3").create_bucket(Bucket=name)
    yield f"s3://{name}"
    server.stop()


@pytest.mark.thorough
def test_sweep_resume_and_read(bucket, tmp_path):
    out = f"{bucket}/deep/sweep"
    for seeds in (2, 4):
        done = run(
            "sweep",
            "example",
            *ALONE,
            "--method",
            "amosa",
            "--moves",
            20_000,
            "--seeds",
            seeds,
            "--out",
            out,
        )
        assert done.returncode == 0, done.stderr
    assert sorted(fairtt.load_runs(out)["seed"].to_pylist()) == [0, 1, 2, 3]
    assert len(Folder(out).entries("runs")) == 1
    assert "4 done, 0 failed, 0 remaining" in invoke("status", out).stdout
    for command in (
        ["collect", "--best", tmp_path],
        ["front"],
        ["report", "--output", tmp_path / "r.html"],
    ):
        assert invoke(command[0], out, *command[1:]).exit_code == 0
    assert (tmp_path / "example.sol").exists()
    assert invoke("status", f"{bucket}-absent/x").exit_code == 2


def test_the_lease_is_the_lock(bucket, tiny, monkeypatch):
    folder, jobs = Folder(f"{bucket}/x"), jobs_of({"instances": [tiny]})
    with closing(Writer(folder, jobs)), pytest.raises(fairtt.InputError, match="Another sweep"):
        Writer(folder, jobs)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 2)
    elsewhere = {"host": "a machine that died", "pid": 1, "renewed": time.time()}
    folder.write(lock.LEASE, json.dumps(elsewhere).encode())
    with closing(Writer(folder, jobs)) as writer:
        folder.write(lock.LEASE, json.dumps(elsewhere).encode())
        with pytest.raises(fairtt.SweepError, match="taken over"):
            writer.compact()


def test_writing_outlasts_more_slowdowns_than_pyarrow_retries(bucket, monkeypatch):
    usual, refusals = DomainDispatcherApplication.__call__, [None] * 7

    def throttled(self, environ, respond):
        if environ["REQUEST_METHOD"] == "GET" or not refusals:
            return usual(self, environ, respond)
        refusals.pop()
        respond("503 Slow Down", [("Content-Type", "application/xml"), ("Connection", "close")])
        return [b"<Error><Code>SlowDown</Code><Message>Reduce your request rate.</Message></Error>"]

    folder = Folder(f"{bucket}/x")
    monkeypatch.setattr(DomainDispatcherApplication, "__call__", throttled)
    folder.write("rows", b"kept")
    assert (refusals, folder.read("rows")) == ([], b"kept")


def test_forget(bucket, tiny, monkeypatch):
    monkeypatch.setattr(lock, "SETTLE_ON_S3", 0)
    out = f"{bucket}/x"
    kept, withdrawn = jobs = jobs_of({"instances": [tiny], "method": ["leximax", "total"]})
    with closing(Writer(Folder(out), jobs)) as writer:
        for job in jobs:
            writer.add(*rows_of(job, 0, [1, 1]))
        writer.add_failure(withdrawn, 1, 5, "it crashed")
        writer.flush()
        assert "A sweep" in invoke("forget", out, "--where", "method=total", "--yes").stderr
        assert time.time() - Folder(out).modified(lock.LEASE) < 3600
    assert invoke("forget", out, "--where", "method=total", "--yes").exit_code == 0
    assert fairtt.load_runs(out)["job_id"].to_pylist() == [kept.id]
    assert not len(fairtt.load_failures(out))
    for table in ("runs", "traces", "failures", "jobs"):
        assert len(Folder(out).entries(f"superseded/{table}")) == 1
