import sqlite3
from contextlib import closing

import numpy as np
import pytest
from helpers import standard

from merit_db import find_design
from merit_db.model.rules.protocol import Question
from merit_db.planning.exploring import explore
from merit_db.planning.finding import compute
from merit_db.store.grid import Grid
from merit_db.store.lookup import database_info, database_path
from merit_db.verification import database_checks

PATH = database_path(None)


def test_it_holds_the_whole_grid_within_its_size_limit():
    info = database_info()
    assert (info.grid, info.rows) == (Grid(), 1_036_800)
    assert info.size_bytes <= 40_000_000


def test_a_seeded_sample_equals_the_live_search():
    assert database_checks.sample_against_search(PATH, 60, seed=7).observed == "60 rows agree"


def test_every_row_meets_its_targets_and_n_never_falls_as_a_target_tightens():
    with closing(sqlite3.connect(PATH)) as connection:
        rows = connection.execute(
            "SELECT alpha_target, power_target, power_type, n, alpha, power1, power2 FROM designs "
            "ORDER BY tox_unacceptable, tox_acceptable, eff_unacceptable, eff_acceptable, doses, "
            "rho, alpha_target, power_target, power_type"
        )
        table = np.fromiter(rows, dtype=(float, 7))
    most_alpha, least_power, kind, n, alpha, power1, power2 = table.T.reshape(7, 14_400, 6, 6, 2)
    assert (alpha <= most_alpha).all()
    assert (np.where(kind == 1, power1, power2) >= least_power).all()
    assert (np.diff(n, axis=1) <= 0).all()  # a looser type I error
    assert (np.diff(n, axis=2) >= 0).all()  # more power
    assert (np.diff(n, axis=3) <= 0).all()  # power II in place of power I


@pytest.mark.parametrize(
    ("alpha", "source"),
    [(0.30, "database"), (0.1 + 0.2, "database"), (0.3000001, "computed"), (0.29, "computed")],
)
def test_only_values_on_the_grid_are_looked_up(alpha, source):
    assert find_design(standard(alpha=alpha)).source == source


@pytest.mark.parametrize(
    "change", [{"pooling": "none"}, {"strict_alpha": True}, {"tox_looks": (20,)}]
)
def test_other_kinds_of_design_are_never_looked_up(change):
    assert find_design(standard(**change)).source == "computed"


@pytest.mark.parametrize(
    ("inputs", "axes", "source", "cells"),
    [
        (standard(), ("alpha", "doses"), "database", 18),
        (standard(), ("tox_acceptable", "tox_unacceptable"), "database", 24),
        (standard(rho=0.4), ("power_type", "eff_acceptable"), "computed", 10),
    ],
)
def test_exploring_gives_the_optimal_design_in_every_cell(inputs, axes, source, cells):
    *_, landscape = explore(inputs, *axes)
    assert len(landscape.cells) == cells
    for place, design in landscape.cells.items():
        assert tuple(getattr(design.inputs, axis) for axis in axes) == place
        assert (design.source, design.rule) == (source, compute(Question(design.inputs)).rule)
