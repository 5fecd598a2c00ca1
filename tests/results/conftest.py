from contextlib import closing

import pytest

from fairtt.results.folder import Folder
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of
from tests.results.rows import rows_of


@pytest.fixture
def filled(tmp_path, tiny):
    """`filled(setting=[...], outcome=f)` stores runs whose allocation is `f(job, seed)`."""

    def fill(outcome=lambda job, seed: [seed, 0], out="out", instances=(tiny,), **options):
        jobs = jobs_of({"instances": instances, **options})
        with closing(Writer(Folder(tmp_path / out), jobs)) as writer:
            for job in jobs:
                for seed in job.seeds:
                    writer.add(*rows_of(job, seed, outcome(job, seed)))
                    writer.flush()
        return tmp_path / out

    return fill
