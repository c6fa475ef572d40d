"""Processes with known answers, and the demo cohort.

>>> import fractaleeg as fe
>>> fe.simulate.ofbm([0.3, 0.7], n_times=1024, seed=1).shape
(2, 1024)
"""

from .processes import fbm, fgn, modulated_fbm, mrw, ofbm, pmodel

__all__ = ["fbm", "fgn", "modulated_fbm", "mrw", "ofbm", "pmodel"]
