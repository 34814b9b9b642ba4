# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False, binding=False
"""The binding of the C kernels: argument passing only, with the GIL released around each call."""

include "core/binding.pxi"
include "text/binding.pxi"
include "text/records.pxi"
include "rlz/binding.pxi"
include "rlz/reading.pxi"
include "reads/binding.pxi"
include "assembly/binding.pxi"
include "methods/phrases.pxi"
include "methods/grammar.pxi"
include "search/binding.pxi"
include "compare/binding.pxi"
