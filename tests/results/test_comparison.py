import math
from statistics import NormalDist

import numpy as np
import pytest

from fairtt.results.catalogue import Catalogue
from fairtt.results.comparison import compare, holm_adjusted, rank_sum
from tests.support import invoke


def column(*values):
    return np.array(values)[:, None]


def test_known_answers():
    assert rank_sum(column(1, 2, 3, 4, 5), column(6, 7, 8, 9, 10)) == pytest.approx((1 / 252, 1))
    assert rank_sum(column(1, 2, 4), column(3, 5, 6)) == pytest.approx((2 / 20, 8 / 9))
    assert rank_sum(column(2, 2), column(2, 2)) == (1, 0.5)
    assert holm_adjusted([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_ties_by_the_textbook_formula():
    # U is 1. Ties of 3, 3 and 2 give the variance 16 / 12 * (9 - (24 + 24 + 6) / 56).
    u, spread = 1, math.sqrt(16 / 12 * (9 - 54 / 56))
    p, effect = rank_sum(column(1, 1, 1, 2), column(2, 2, 3, 3))
    assert (p, effect) == pytest.approx((NormalDist().cdf((u + 0.5 - 8) / spread), 15 / 16))


def test_ranks_are_by_leximax_unless_the_method_is_total(filled):
    def outcome(job, seed):
        return [20, 20 - seed] if job.settings.t_max == 1 else [seed, 21]

    out = filled(outcome, method=["leximax", "total"], t_max=[1, 2], seeds=5)
    winners = {
        each.objective.name: [test.one for test in each.tests if test.significant]
        for each in compare(Catalogue([out]), "t-max")
    }
    assert winners == {"leximax": ["t_max=1"], "total": ["t_max=2"]}
    assert not any(
        t.significant for c in compare(Catalogue([out]), "t_max", 0.005, True) for t in c.tests
    )


def test_budgets_are_never_pooled_and_few_seeds_are_named(filled):
    def outcome(job, seed):
        return [ord(job.settings.energy[0]), 0]

    out = filled(outcome, method="mmf-sa", energy=["cw", "lex"], seconds=[1, 2], seeds=4)
    result = invoke("compare", out, "--by", "energy")
    assert result.stdout.count("Too few seeds") == result.stdout.count("4 + 4") == 2
    assert "yes" not in result.stdout
    filled(method="total", seconds=3)
    result = invoke("compare", out, "--by", "method")
    assert result.exit_code == 2
    assert "never pooled" in result.stderr
    assert (
        r"\begin{tabular}" in invoke("compare", out, "--by", "energy", "--format", "latex").stdout
    )
