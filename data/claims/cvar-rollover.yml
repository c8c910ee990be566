source: >-
  El Khoury (2012), chapter 2. Where it prints no costs, the examples are ours, in the order
  (m1, m1', m2, g, s1, ch), with a gamma approval date of shape 4 and scale 15.
claims:
- place: Equations (2.3.6), (2.3.7)
  claim: The loss, as a sum of terms of the form $x^+$.
  check: hinge_forms
  tolerance: 1.0e-9
  verdict: reproduced
  see: the-model
- place: Equation (2.3.3)
  claim: The stockout's loss, case by case.
  check: case_by_case
  inputs: {region: 1}
  tolerance: 1.0e-9
  right: [1320, 840]
  verdict: corrected
  reason: The cases have the wrong sign. Equation (4.3.3) repeats them.
  see: the-model
- place: Equation (2.3.4)
  claim: The dual plan's loss, case by case.
  check: case_by_case
  inputs: {region: 2}
  tolerance: 1.0e-9
  right: [480, 520]
  verdict: corrected
  reason: Signs and terms are wrong, and the ranges swap the two dates. Use (2.3.7) instead, also for (4.3.4).
  see: the-model
- place: Properties 1, 12, Corollary 3.1
  claim: The expected loss is strictly convex among stockouts, dual plans and single plans.
  check: strictly_convex
  inputs: {plans: [[[20, 50], [30, 60]], [[50, 20], [60, 30]], [[40, 40], [50, 50]]]}
  verdict: reproduced
  reason: Strictness needs a positive density, and $m_1 > m_1'$ for a stockout.
- place: Properties 1, 3
  claim: So is the loss for one approval date. Chapter 4's Properties 1 to 3 repeat this.
  check: strictly_convex
  inputs: {plans: [[[20, 50], [30, 60]], [[50, 20], [60, 30]]], date: 40}
  verdict: corrected
  reason: It is convex, but piecewise linear.
- place: Properties 6, 9
  claim: So is the CVaR function.
  check: strictly_convex
  inputs: {plans: [[[60, 21], [70, 21]]], beta: 0.95}
  verdict: corrected
  reason: It is convex, but linear in a date while the worst outcomes stay the same ones.
- place: Property 2
  claim: The dates with the least expected loss among stockouts.
  check: mean_optimum
  inputs: {region: 1}
  verdict: reproduced
  reason: It solves the region's problem (2.4.2), not the whole problem (2.4.1) that it names.
  see: the-best-dates
- place: Property 4
  claim: The same among dual rollovers.
  check: mean_optimum
  inputs: {region: 2}
  verdict: reproduced
  see: the-best-dates
- place: Property 5
  claim: The CVaR functions are differentiable.
  check: differentiable
  verdict: corrected
  reason: It needs a middle slope other than zero. A flat stretch gives one value of the loss a probability of its own.
- place: Property 7
  claim: The best stockout for $m_2 \ge m_1$, when its two ratios are in order.
  check: cvar_optimum
  inputs: {number: 7, costs: [5, -200, 8, 1, 150, 60], beta: 0.9}
  tolerance: 1.0e-8
  verdict: reproduced
  see: the-best-dates
- place: Property 7
  claim: Its stated conditions, (2.4.23) and (2.4.24), are enough.
  check: cvar_optimum
  inputs: {number: 7, costs: [20, -30, 40, 5, 3, 9], beta: 0.8}
  tolerance: 0.001
  right: [45.504, 45.504]
  verdict: corrected
  reason: The earlier date's ratio must also be the smaller. If not, the best plan in the region is single. Property 8 has the same gap.
  see: the-best-dates
- place: Property 8, (2.4.29)
  claim: The phase-out date of the best stockout for $m_1 > m_2$.
  check: property_8
  inputs: {date: 1}
  tolerance: 1.0e-8
  verdict: reproduced
  see: the-best-dates
- place: Property 8, (2.4.30)
  claim: The quantile level of its phase-in date.
  check: property_8
  inputs: {date: 2}
  tolerance: 0.0001
  right: [0.9991]
  verdict: corrected
  reason: The printed level exceeds 1. The numerator should be $c_h + \beta(m_2 + g)$.
  see: the-best-dates
- place: Property 10
  claim: The best dual rollover for $c_h \ge s_1$, when its two ratios are in order.
  check: cvar_optimum
  inputs: {number: 10, costs: [20, -30, 40, 5, 3, 9], beta: 0.8}
  tolerance: 1.0e-8
  verdict: reproduced
  see: the-best-dates
- place: Property 10
  claim: Its stated conditions are enough.
  check: cvar_optimum
  inputs: {number: 10, costs: [5, 0, 12, 1, 10, 30], beta: 0.8}
  tolerance: 0.001
  right: [94.875, 94.875]
  verdict: corrected
  reason: The ratios must be in order, or the best plan in the region is single.
  see: the-best-dates
- place: Property 11
  claim: The best dual rollover for $c_h < s_1$, when its two ratios are in order.
  check: cvar_optimum
  inputs: {number: 11, costs: [20, 10, 60, 5, 12, 3], beta: 0.9}
  tolerance: 1.0e-8
  verdict: reproduced
  see: the-best-dates
- place: Property 11
  claim: Its stated conditions are enough.
  check: cvar_optimum
  inputs: {number: 11, costs: [20, 10, 22, 5, 11, 3], beta: 0.8}
  tolerance: 0.001
  right: [87.449, 87.449]
  verdict: corrected
  reason: As for Property 10.
  see: the-best-dates
- place: Property 12
  claim: The best single rollover.
  check: cvar_optimum
  inputs: {number: 12, costs: [20, 15, 22, 5, 30, 4], beta: 0.9}
  tolerance: 1.0e-8
  verdict: reproduced
  see: the-best-dates
- place: Table 2.1
  claim: The best strategy, by whether each candidate's dates are in the right order.
  check: policy_structure
  verdict: corrected
  reason: The table holds if we ask for the two ratios to be in order, not the dates. In its open case, compare the two candidates' costs.
  see: which-strategy-wins
- place: Table 2.2
  claim: The best strategy at low risk aversion.
  check: table_cell
  inputs: {costs: [20, 10, 22, 5, 11, 3], beta: 0.01, printed: dual}
  verdict: corrected
  reason: For $c_h < s_1$, the inequality between the two dual ratios is the wrong way round.
  see: which-strategy-wins
- place: Table 2.3
  claim: The best strategy at high risk aversion.
  check: table_cell
  inputs: {costs: [20, 15, 22, 5, 30, 4], beta: 0.99, printed: stockout}
  verdict: corrected
  reason: Which candidates exist does not depend on $\beta$.
  see: which-strategy-wins
- place: Section 2.4.3
  claim: Risk aversion widens the gap between the dates.
  check: widens
  verdict: corrected
  reason: It is usual, but not guaranteed.
  see: what-caution-costs
- place: Section 2.4.3
  claim: Risk aversion can change the strategy.
  check: flips
  verdict: reproduced
  see: when-risk-aversion-flips-the-strategy
- place: Section 1.1.1
  claim: A later approval date need not cost more.
  check: later_is_not_dearer
  verdict: reproduced
- place: Inequality (2.5.1)
  claim: It marks a pair of quantiles that moves apart.
  check: pairs_direction
  verdict: corrected
  reason: With $a < b$ it must point the other way. Our experiment counts the pairs that move apart, as the text intends.
  see: the-variance-experiment
- place: Equation (2.5.3)
  claim: A more variable date has the lower distribution function everywhere.
  check: ordered_functions
  verdict: corrected
  reason: With equal means the two functions cross, as (2.5.4) says.
- place: Equation (2.5.4)
  claim: The difference of the two functions has the signs +, −, +.
  check: sign_sequence
  verdict: corrected
  reason: It changes sign once, as the equation itself says.
- place: Equation (2.5.5)
  claim: The integral of their difference is never positive.
  check: integrated_functions
  verdict: corrected
  reason: It is never negative.
- place: Property 13
  claim: More variability lowers the low quantiles and raises the high ones.
  check: quantiles_cross
  verdict: reproduced
  see: a-more-variable-approval-date
- place: Corollary 13.1
  claim: A date moves later if it exceeds the level at which those quantiles cross.
  check: date_or_ratio
  verdict: corrected
  reason: Compare the date's critical ratio with that level, not the date itself.
  see: a-more-variable-approval-date
- place: Property 14
  claim: A more variable date costs less, by inequality (2.5.10).
  check: variability_costs
  verdict: corrected
  reason: It costs more, as the sentence before the inequality says.
  see: a-more-variable-approval-date
- place: Property 15
  claim: A more dispersed date widens the overlap or the stockout.
  check: dispersion_widens
  verdict: reproduced
  see: a-more-variable-approval-date
- place: Table 2.4
  claim: The percentage of pairs of quantiles that move apart as the variance rises.
  check: variance_table
  printed: "90; 91; 92; 93; 95; 96; 98; 99; 99; 99"
  tolerance: 1
  verdict: not reproducible
  missing: The thesis does not say how it raises the variance. Ours uses noisier stages.
  see: the-variance-experiment
- place: Table 2.5, Gaussian rows
  claim: The least expected loss of each strategy.
  check: optimal_costs
  inputs: {family: normal}
  tolerance: 0.01
  right: [282.96, 99.08, 202.28]
  verdict: corrected
  reason: The formulas need the normal density where they have the distribution function.
  see: closed-forms
- place: Table 2.5, lognormal rows
  claim: The same.
  check: optimal_costs
  inputs: {family: lognormal}
  tolerance: 1.0e-8
  verdict: reproduced
  see: closed-forms
- place: Equation (2.6.1)
  claim: The phase-out date for an exponential approval date.
  check: exponential
  inputs: {date: 1}
  tolerance: 1.0e-8
  verdict: reproduced
- place: Equation (2.6.2)
  claim: The phase-in date for the same.
  check: exponential
  inputs: {date: 2}
  tolerance: 0.001
  right: [15.116]
  verdict: corrected
  reason: It drops the second term of Property 10.
- place: Section 2.6.2
  claim: The dates and the cost for an exponential approval date.
  check: experiment
  inputs: {family: exponential}
  printed: "127.94; 0.07; 26596"
  tolerance: [0.01, 0.01, 1]
  verdict: not reproducible
  missing: Neither the costs nor the mean is given. Ours uses chapter 4's costs and a mean of 60.
- place: Section 2.6.2
  claim: The dates and the cost for a gamma approval date.
  check: experiment
  inputs: {family: gamma}
  printed: "81.60; 43.51; 4216.7"
  tolerance: [0.01, 0.01, 0.1]
  verdict: not reproducible
  missing: The costs are not given. Ours uses chapter 4's.
