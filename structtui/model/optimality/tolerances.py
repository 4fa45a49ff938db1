"""The tolerances of the verdict, each with its reason. docs/verdict.md tells users the main ones.

A length is in local units, where 1 changes a variable by 100%. The *forces* along a direction are
the sizes of the objective's slope and the limits' reactions, which cancel at an optimum.
"""

# Feasibility, as a share of a limit.
FEASIBILITY = 1e-6  # far below any engineering margin, and within the reach of every method
ROUNDING = 1e-13  # of a sum of many terms; no row or value is held to less
ROW_ROUNDING = 1e-14  # of the largest term that went into a row: its violation is rounding
VANISHED = 1e-10  # of its natural size: a row whose terms are all this small has none to compare
LEAST_OUTPUT = 1e-12  # of a program, compared with zero: a smaller one may be its rounding
AT_LIMIT = 1e-4  # a utilisation that prints as 100.0% is reported as active
NEARER = 0.998  # of the squared violations: a smaller fall is not worth another search

# The active set.
NEAR_ROW = 1e-2  # a row further from its limit is not differentiated
ACTIVE = 1e-3  # a limit within this length may have a multiplier; barrier methods stop short
LEAST_UNIT = 0.1  # of its scale, for a variable that may be zero and so have no size
PARALLEL, SAME_GAP = 1 - 1e-12, 1e-9  # the cosine and distance of limits equal but for rounding
RANK = 1e-9  # of the largest singular value: normals with less are dependent
BINDING = 1e-6  # of the forces on a limit: one with a smaller multiplier may be left
COMPLEMENTARITY = 1e-5  # of the objective's variation, the gain from closing every gap
UNSEEN_GAIN = 1e-10  # of the objective: the same gain, where there is no variation to compare

# Curvature. An axis is flat unless it curves upwards by more than the errors could explain.
FLAT_EXACT, FLAT_DIFFERENCED = 1e-6, 1e-3  # of the forces and curvatures that cancel along it
BEND = 2  # of each variable's slope: in its logarithm, the curvature would differ by that slope
FLAT_OBJECTIVE = 1e-9  # of the objective, which so little curvature would hardly change
CONCAVE_FACTOR, CONCAVE_OBJECTIVE = 100, 1e-6  # downward curvature far beyond those errors
CURVATURE_STEP = 1e-3  # the least for second differences, which divide noise by its square
MOST_NOISE = 2e-8  # outputs with fewer than nine digits drown those differences

# The five ways in which the slope along an axis is negligible.
BALANCE = 1e-4  # 1: of the forces, so that the gain left, its square, is about 1e-8
SLOPE_ROUNDING = 1e-15  # 1: of the curvatures that cancel, the slope from rounding the design
FLAT_SLOPE = 1e-8  # 2: of the objective; a flat axis has no Newton step to go by
TINY_STEP = 1e-6  # 3: the Newton step leaves six digits of the design as they are
SHORT_STEP, SMALL_GAIN = 3e-3, 1e-7  # 4: it is short, and leaves seven of the objective
ZERO_STEP = 1e-2  # 5: at a minimum of zero, which may be flatter than a parabola
ZERO_SHARE = 0.25  # 5: of the objective, the least that Newton's step takes off any power of x
ZERO_GAIN = 1e-12  # 5: of the rise over a step of 100%, as zero has no size

# Probes, where derivatives cannot tell.
KINK_REACH = 1e-4  # a kink within this length spoils the slopes
JUMP_REACH = 1e-5  # crosses a jump that has stopped a method, and is too short for cubic terms
PLATEAU = 1e-6  # of the objective: smaller forces show no way down, so probes go far
INFLECTION = 100  # the third derivative allowed for, in multiples of the largest curvature
EARLY_FALL = 1e-3  # of the objective or forces: a fall that is plain, and still quadratic
PROBE_GAIN = 1e-6  # of the terms traded along a limit; the feasibility tolerance could buy less
PROBE_ROUNDING = 1e-14  # of the curvatures that cancel, the rounding in a long probe
BLOCKED = 1e-3  # a direction of which the limits leave less is not tried
RESTORED_ROW = 0.05  # rows this near their limits could be broken by correcting a probe
VISIBLE = 1e-5  # of the objective or forces: a faint slope is followed until it would gain this
DEPENDENT = 1e3  # reactions this much larger than the objective's slope: limits nearly tangent
TANGENT_ROOMS = (1e-2, 1e-3, 1e-4, 1e-5)  # of the slope: how far a step may cut into such limits
GRAZING = 10  # a step must go this much further along them than into them
NEAR_PROBES, FAR_PROBES, KINK_PROBES = (1e-2,), (1e-2, 0.1, 1), (1e-3, 0.1)
TANGENT_PROBES = (0.3, 0.03, 0.003)
PLATEAU_PROBES = (1e-2, 0.1, 0.5, 1, 3, 10, 30, 100, 1e3)

# A method that stops short.
NEARBY = 1e-2  # of the design or the objective: with more of both left, it has not converged
LINEAR_REACH = 0.1  # of a step that knows no curvature

# Distances from zero, in a variable's natural size.
SATURATED = 20  # a term such as exp(-x) may have faded from sight
FAR_OUT, PARTLY_FLAT = 1e3, 0.2  # with this share in flat axes, the variable is adrift
REMOTE = 1e6  # a design that rests here may have been stopped by rounding alone
RUNAWAY = 1e20  # no design of any use lies here
OVERFLOWING = 1e150  # nor has an objective this large, in any units
DWINDLING = 0.5  # of the earlier gain for each decade: with less, the objective has a floor

# The check in sparse matrices.
SPRINGS = (1e5, 1e7)  # of the forces on a limit; the stiffer holds better, but rounding may win
MOST_CONCAVE = 1e3  # of the forces and curvatures: the most that is added to find a minimum
INVERSE_ITERATIONS = 12  # each leaves two thirds or less of any direction that does not curve down
CONCAVE_PROBES = (1e-2, 1e-3, 0.1, 1)
MOST_ESTIMATES = 3  # of the multipliers, where those of the method leave a slope on a limit
MULTIPLIER_DRIFT = 10  # the relative change of a multiplier, for a step of 100%
MOST_HOLDINGS = 8  # times that limits which do not bind are held, to look past the ways they shut

# What the check may cost.
FEWEST_SPARSE = 200  # variables; with fewer, dense factorisations take no longer
MOST_OUTWARD_STEPS = 10  # of FAR_OUT each, which is enough to pass RUNAWAY
MOST_DENSE = 1200  # variables, for the cubic cost of dense factorisations
MOST_MODELLED = 300  # variables, for a quadratic program over all near rows
MOST_DIFFERENCED = 30  # free directions; second differences take their square in analyses
MOST_PROBED, MOST_KINK_PROBED = 4, 20  # axes, and at a kink variables, at a few analyses each
MOST_CORRECTIONS = 6  # Newton steps back to the limits, which converge in fewer or not at all
