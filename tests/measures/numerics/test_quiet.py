import ctypes
import os

import pytest

from dilution_widgets.measures.numerics.quiet import without_highs_output


@pytest.mark.skipif(os.name == "nt", reason="it prints through the C library of Unix")
def test_only_the_lines_of_highs_are_held_back_even_after_an_error(capfd):
    library = ctypes.CDLL(None)
    with pytest.raises(KeyError), without_highs_output():
        library.puts(b"HighsMipSolverData::transformNewIntegerFeasibleSolution tmpSolver.run();")
        library.puts(b"another thread's")
        raise KeyError
    library.puts(b"later")
    library.fflush(None)
    assert capfd.readouterr().out == "another thread's\nlater\n"
