"""The figures of a problem on a `FiniteSet`: a short list, a map of pairs, or a long list."""
