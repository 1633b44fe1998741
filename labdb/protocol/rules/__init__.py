"""The rules that a protocol may name. A new one is a file and a line in this table."""

from labdb.protocol.rules.adult_mortality import AdultMortality
from labdb.protocol.rules.adult_recruitment import AdultRecruitment
from labdb.protocol.rules.base import Rule
from labdb.protocol.rules.box import Box
from labdb.protocol.rules.cull import Cull
from labdb.protocol.rules.emigration import Emigration
from labdb.protocol.rules.habitat import Habitat
from labdb.protocol.rules.migration import Migration
from labdb.protocol.rules.perturbation import Perturbation
from labdb.protocol.rules.refuge import Refuge
from labdb.protocol.rules.saddle_control import SaddleControl
from labdb.protocol.rules.stock_replacement import StockReplacement

RULES: dict[str, type[Rule]] = {
    "adult-mortality": AdultMortality,
    "adult-recruitment": AdultRecruitment,
    "box": Box,
    "cull": Cull,
    "emigration": Emigration,
    "habitat": Habitat,
    "migration": Migration,
    "perturbation": Perturbation,
    "refuge": Refuge,
    "saddle-control": SaddleControl,
    "stock-replacement": StockReplacement,
}
