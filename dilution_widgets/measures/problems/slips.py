"""Signs that a problem is not the one that its author meant. A verdict is true all the same."""

from collections import defaultdict
from contextlib import suppress

import numpy as np
from scipy import sparse

from ..inputs.calls import FunctionalError
from ..theory.measure import equal_masses
from ..words.messages import Reason
from .problem import Problem


def with_slips(words: str, problem: Problem) -> str:
    """A verdict or an error, and then a sentence on each likely slip."""
    stated = problem.original
    return " ".join(filter(None, (words, _wrong_sign(stated), _same_functions(stated))))


def _wrong_sign(problem: Problem) -> str:
    if not problem.f.curvature > 0:
        return ""
    if problem.sign < 0:
        return Reason.WRONG_SIGN.says(shape="concave", best="maximised", mend="leave out")
    return Reason.WRONG_SIGN.says(shape="convex", best="minimised", mend="set")


def _same_functions(problem: Problem) -> str:
    """A lower and an upper limit on one integral are usual. Two of one kind are not."""
    indices = [k for k, h in enumerate(problem.hs) if h.is_users and problem.limits[k].is_linear]
    if len(indices) < 2 or len(x := problem.X.scan) < 2:
        return ""
    names = defaultdict(list)
    with suppress(FunctionalError):
        if (part := problem.linear_part) and part.table is not None:
            rows = part.table.tocsr()
        else:
            anywhere = equal_masses(x[:1], 1.0)
            rows = sparse.csr_array(
                np.array([problem.hs[k].gradient(x, anywhere) for k in indices])
            )
        for k, start, end in zip(indices, rows.indptr, rows.indptr[1:], strict=False):
            limit, row = problem.limits[k], (rows.indices[start:end], rows.data[start:end])
            names[limit.symbol, *(each.tobytes() for each in row)].append(limit.name)
    for first, *others in (dict.fromkeys(each) for each in names.values()):
        if others:
            return Reason.SAME_FUNCTION.says(first=first, second=others[0])
    return ""
