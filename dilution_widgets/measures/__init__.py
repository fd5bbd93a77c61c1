"""Optimisation over measures in general: the certificate, the descents and the solver.

Six files tell the whole story, in this order:

1. `measure.py`      a measure with finitely many atoms;
2. `functionals.py`  objectives and constraints: read `Functional`, `Integral` and `AtMost`;
3. `domain.py`       the questions that the solver asks of the space X;
4. `problem.py`      the three together, as a maximum with ≤ and =;
5. `certificate.py`  how the line is found: read from `examine` to the end of `Scan`;
6. `moves.py`        the loop `rounds`, and its three moves.

The rest can wait until it is wanted:

- to start and stop that loop: `solver`, `start`, `diagnosis`, and the words in `messages`;
- the slide: `newton`, on `atoms`;
- one step at a time: `descent`, by the `methods`;
- more domains: `interval`, `unbounded` and `free_mass`;
- a user's problem: `measure_problem`, with its domain fitted to its functions by `survey`;
- more functionals: `composite` and `statistical`, which call a user's functions through `calls`;
- judging a user's own work: `gradient_check` and `lines`;
- input and output: `checks`, `labels`, `tables` and `printing`;
- arrays in, arrays out: `numerics`.
"""
