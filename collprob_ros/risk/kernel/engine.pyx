# cython: initializedcheck=False
"""The kernel: plain loops from Gaussian states at knots to the probability of contact.

It is one module, so that the C compiler can inline across its files. To follow one object, start
at `Integral.assess` in entries.pxi. Every loop has a bound that no value can lift, and a value that
is not finite gives NaN, never 0.
"""

# What is given.
include "geometry/numbers.pxi"
include "geometry/tracks.pxi"  # knots -> a body's state at any time
include "geometry/outline.pxi"  # shapes -> polygons
include "geometry/encounter.pxi"  # two bodies -> their relative state

# The paper's method.
include "boundary.pxi"  # two outlines -> edges
include "geometry/touch.pxi"  # the same for one certain pose
include "intensity.pxi"  # an edge and a state -> entries per second
include "interval.pxi"  # an edge and two states -> the entries between them
include "results/tally.pxi"  # where those are added up
include "screening.pxi"  # the times that need no closer look
include "heading.pxi"  # the average over the heading's error
include "overlap.pxi"  # contact at time 0
include "sampler.pxi"  # the integral over time
include "repeats.pxi"  # all entries -> first entries
include "entries.pxi"  # those steps in order
include "results/instants.pxi"  # the intensity and the overlap at given times

# Reaction.
include "../reaction/braking.pxi"  # knots -> the knots of a body that brakes
include "../reaction/march.pxi"  # two certain courses -> their first contact
include "../reaction/approach.pxi"  # gap, impact speed and required deceleration
