"""The kernels' lists of factors, as NumPy sees them."""

import numpy

FACTOR = numpy.dtype([("source", "<i8"), ("length", "<u4"), ("is_copy", "<u2"), ("change", "<u2")])
