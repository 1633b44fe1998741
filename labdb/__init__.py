"""labdb: the record, the bench and the analysis for replicated population experiments.

The names in `__init__.pyi` are the public API, and stay supported. Each is imported when it is first
used, so that `import labdb` is quick.

    lab = labdb.open_lab("lab.db")
    entry = labdb.add_census(lab, "chaos", "7", {"L": 113, "P": 40, "A": 17, "dead": 1}, week=2)
    print(entry.census.instruction.order)
"""

from lazy_loader import attach_stub

__getattr__, __dir__, _names = attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "__version__"]
