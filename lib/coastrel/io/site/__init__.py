"""What is known of a site: its storms, from a record or from a table, and its water levels."""

from coastrel.io.site.files import read_site, site_from
from coastrel.io.site.levels import read_levels
from coastrel.io.site.record import Record, read_record
from coastrel.io.site.table import WaveTable, read_wave_table

__all__ = [
    "Record",
    "WaveTable",
    "read_levels",
    "read_record",
    "read_site",
    "read_wave_table",
    "site_from",
]
