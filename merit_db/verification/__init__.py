"""Checks that this installation computes correctly.

runner             runs every check
database_checks    the database file
engine_checks      the computations, against oracles, which import nothing from the engine
"""
