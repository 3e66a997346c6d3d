# cython: initializedcheck=False
"""The kernel: plain loops from Gaussian states at knots to the probability of contact.

It is one module, so that the C compiler can inline across its files. To follow one object, start
at `Integral.body` in entries.pxi. Every loop has a bound that no value can lift, and a value that
is not finite gives NaN, never 0.
"""

# What is given.
include "geometry/numbers.pxi"
include "geometry/normal.pxi"
include "geometry/knots.pxi"  # two knots -> the state between them
include "geometry/given.pxi"  # arrays -> knots
include "geometry/tracks.pxi"  # knots -> a body's state at any time
include "geometry/outline.pxi"  # shapes -> polygons
include "geometry/encounter.pxi"  # two bodies -> the one's place as the other sees it
include "geometry/states.pxi"  # the same with the errors of velocity, at eight times
include "geometry/touch.pxi"  # two certain poses -> contact
include "geometry/walk.pxi"  # a certain path -> where it may touch
include "results/tally.pxi"  # where entries are added up
include "results/intervals.pxi"  # and collected before that

# The paper's method.
include "screening.pxi"  # the times that need no closer look
include "heading.pxi"  # the average over the heading's error
include "boundary.pxi"  # two outlines -> edges
include "intensity.pxi"  # an edge and a state -> entries per second
include "overlap.pxi"  # contact at time 0
include "interval.pxi"  # an edge and eight states -> the entries between them
include "repeats/outflow.pxi"  # whether paths may enter twice
include "repeats/bundle.pxi"  # all entries -> first entries
include "sampler.pxi"  # the integral over time
include "entries.pxi"  # those steps in order

# What is given back.
include "results/ledger.pxi"  # the entries of all pairs
include "results/timing.pxi"  # entries -> probabilities and times
include "results/findings.pxi"  # the two together
include "results/summary.pxi"  # those -> the figures of each object
include "results/instants.pxi"  # the intensity and the overlap at given times

# The same with braking.
include "../reaction/braking.pxi"  # a course -> the course of a body that brakes
include "../reaction/march.pxi"  # two certain courses -> their first contact
include "../reaction/approach.pxi"  # gap, impact speed and required deceleration
include "../reaction/policy.pxi"  # who is expected to react
include "../reaction/outlook.pxi"  # what the second predictions are to try
include "../reaction/critical.pxi"  # their probabilities
