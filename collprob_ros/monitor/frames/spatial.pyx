"""Transforms, and the loops of placement.py: each object is checked, and taken into the host's plane."""

cimport cython
from libc.math cimport INFINITY, atan2, cos, fabs, isfinite, sin, sqrt
from libc.string cimport memset

import numpy as np

include "transform.pxi"
include "../checks/listing.pxi"
include "../checks/repair.pxi"
include "../checks/covariance.pxi"
include "projection.pxi"
