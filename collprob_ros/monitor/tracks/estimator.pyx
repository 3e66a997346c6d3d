"""The estimator, as plain loops. Read its parts in this order."""

include "fits.pxi"
include "series.pxi"
include "trend.pxi"
include "motion.pxi"
include "track.pxi"
include "earned.pxi"
include "retiming.pxi"
