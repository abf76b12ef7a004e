"""Modules that have moved still import by their old paths, as the very same modules."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# (old package, new package): the modules that moved, as "name", or as "old>new" if renamed.
_TABLE = {
    ("reliability", "reliability.model"): "cases>batch distribution families function limit_state "
    "nataf pooled>predictive problem system variables",
    ("reliability", "reliability.design_point"): "cut_sets>system_form first_order>form iteration "
    "planes>half_spaces polynomial scan>ray_search search>line_search second_order>sorm "
    "several>multiple_points surface>response_surface",
    ("reliability", "reliability.simulation"): "adaptive draws mixture>gaussian_mixture sampling "
    "subset",
    ("io", "io.sheets"): "cells dates header notes numerals source table_values times units xlsx",
    ("io", "io.waves"): "wave_columns>columns wave_names>names wave_times>times wave_values>values",
    ("io", "io.tracks"): "track_archive>archive track_decks>decks track_ibtracs>ibtracs",
    ("workbook", "workbook.drawings"): "maps pier_drawing>pier",
    ("workbook", "cli"): "book cli>commands execute notebooks parameters runner>run sweep",
    ("workbook.book", "cli.book"): "build chapter layout pages publish",
    ("workbook.sweep", "cli.sweep"): "cases cluster command guard job local names results store "
    "worker",
    ("workbook.sweep", "cli"): "ledger",
}
MOVED = {
    f"coastrel.{old}.{name.split('>')[0]}": f"coastrel.{new}.{name.split('>')[-1]}"
    for (old, new), names in _TABLE.items()
    for name in names.split()
}


class OldPaths:
    """For the front of `sys.meta_path`. Further back, Python would first find the file itself in
    a package that moved whole, and load it a second time."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
