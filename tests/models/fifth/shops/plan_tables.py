import numpy as np

from scnd.models.common.plan_io import long_table
from scnd.models.common.schema import SITE
from scnd.tables.schema import Table

TABLES = (Table("open_sites", "The shops that open.", (SITE,)),)


def to_tables(network, is_open):
    return {"open_sites": long_table(is_open, {"site": network[0]})}


def from_tables(network, source):
    return np.isin(np.arange(len(network[0])), source.cells("open_sites", site=network[0]))
