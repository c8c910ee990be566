source: >-
  Isogai, Ohashi and Sumita (2011), with the values of its Table 5.1 and no discounting.
claims:
- place: Equations (12), (34), (36)
  claim: The best order for the mean, and its expected profit.
  check: best_expected
  tolerance: 1.0e-6
  verdict: reproduced
- place: Theorem 2.1
  claim: The best expected profit is positive exactly when an integral over demand exceeds a ratio of costs.
  check: positive_profit
  verdict: corrected
  reason: The integrand should be $x\,dF(x)$, not $s\,dF(x)$.
- place: Equation (18)
  claim: The tranche's expected payout, here for each of the four detachments.
  check: premium
  tolerance: 1.0e-6
  verdict: reproduced
- place: Section 1, equation (35)
  claim: A fairly priced tranche leaves the expected profit unchanged.
  check: same_mean
  tolerance: 1.0e-6
  verdict: reproduced
- place: Theorem 3.1
  claim: The distribution function of the plain profit.
  check: distribution_function
  inputs: {form: plain_cdf}
  verdict: reproduced
- place: Theorem 3.2
  claim: That of the hedged profit, by ranges of demand.
  check: distribution_function
  inputs: {form: hedged_cdf_by_demand}
  verdict: reproduced
- place: Theorem 3.3
  claim: The same, by ranges of the order.
  check: distribution_function
  inputs: {form: hedged_cdf_by_order}
  verdict: reproduced
- place: Theorem 3.3(a)
  claim: The order of the thresholds $q_1$ to $q_5$ between those ranges.
  check: thresholds_ordered
  verdict: reproduced
- place: Theorem 3.4, as proved
  claim: When the hedge raises or lowers the probability at one profit level $x$.
  check: at_given_level
  verdict: reproduced
- place: Theorem 3.4, as stated
  claim: Those conditions give stochastic dominance.
  check: dominance
  verdict: corrected
  reason: The conclusion holds at the given $x$ only.
  see: what-a-tranche-does
- place: Theorem 3.5
  claim: Conditions under which the hedged optimum is worse, or better.
  check: sufficient_conditions
  verdict: reproduced
- place: Theorem 4.1
  claim: The order least likely to earn 2,000 or less.
  check: safest_order
  tolerance: 0.1
  right: [3963.4]
  verdict: corrected
  reason: One factor is upside down. It should be the mean demand times $s(p - r_s) / (p - r_s + s)$.
- place: Proof of Theorem 4.1
  claim: The probability of beating the target is concave in the order.
  check: survival_concave
  verdict: corrected
  reason: Only its logarithm is concave, which is enough for a unique optimum.
- place: Figures 5.1, 5.2
  claim: The expected loss is strictly convex, and the expected profit strictly concave.
  check: mean_concave
  verdict: reproduced
  see: the-mean
- place: Figures 5.3, 5.4
  claim: The orders with an expected profit of 4,000 or more.
  check: feasible
  printed: "6195; 7111"
  tolerance: 1
  verdict: reproduced
- place: Figure 5.3
  claim: The threshold $q_2$ at a target of 14,200.
  check: threshold
  inputs: {index: 2, target: 14200, detachment: 600}
  printed: "7158"
  tolerance: 0.5
  verdict: reproduced
- place: Figure 5.3
  claim: The best order, and the probability there without and with the hedge.
  check: certain_miss
  printed: "7111; 0.997; 1.000"
  tolerance: [0.5, 0.001, 0.0005]
  verdict: reproduced
- place: Figure 5.4
  claim: The threshold of Theorem 3.5(b).
  check: threshold
  inputs: {index: 5, target: 2000, detachment: 3000}
  printed: "5578"
  tolerance: 0.5
  verdict: reproduced
  reason: It is $q_5$, though labelled $q_3$. The target 2,000 and $K_d = 3000$ are not printed, but fit.
- place: Figure 5.4
  claim: The best orders, plain and hedged.
  check: optimum
  inputs: {target: 2000, detachment: 3000, orders: true}
  printed: "6195; 6195"
  tolerance: 1
  verdict: reproduced
- place: Figure 5.4
  claim: Their probabilities.
  check: optimum
  inputs: {target: 2000, detachment: 3000, orders: false}
  printed: "0.411; 0.392"
  tolerance: 0.001
  verdict: reproduced
  see: the-safest-order
- place: Figure 5.5
  claim: The expected payout is at most the tranche's width.
  check: payout_bounded
  verdict: reproduced
  reason: This is always so, and need not be a condition in Theorems 3.4 and 3.5.
- place: Figure 5.6
  claim: A higher floor makes both optima worse.
  check: floor_hurts
  verdict: reproduced
  reason: An optimum stays as it is while the floor does not bind.
- place: Figure 5.6, conclusion (i)
  claim: The hedge helps when the expected profit must be high.
  check: by_floor
  verdict: reproduced
  see: when-the-hedge-helps
- place: Figure 5.7, conclusion (ii)
  claim: It helps against low targets, and not against 2,000.
  check: by_target
  verdict: reproduced
  see: when-the-hedge-helps
- place: Figure 5.8, conclusion (iii)
  claim: It helps when the price is high.
  check: by_price
  verdict: corrected
  reason: It helps only at prices so low that the floor can barely be met.
  see: the-claim-about-high-prices
- place: Figure 5.9
  claim: Where the hedge helps, it does so on the side of low targets.
  check: low_targets
  verdict: reproduced
  see: when-the-hedge-helps
- place: Figure 5.9, conclusion (iv)
  claim: It helps more widely when the detachment is low.
  check: by_detachment
  verdict: reproduced
  reason: A thin tranche helps almost everywhere, but by little.
  see: when-the-hedge-helps
