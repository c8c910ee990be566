source: >-
  El Khoury (2012), chapter 4. Unless a claim says otherwise, (m1, m1', m2, g, s1, ch) is
  (20, -30, 40, 5, 3, 9). The propositions are tried on the chapter's ten dates, at beta 0.5.
claims:
- place: Section 4.4, Theorem 1
  claim: Lower tail means order the expectations of decreasing convex functions in the same direction.
  check: tail_means
  verdict: corrected
  reason: One of the two inequalities must be reversed. The link between tail means and risk aversion stands.
  see: the-model
- place: Equations (4.4.7) to (4.4.11)
  claim: The sample problem minimises the mean of the $N_\beta$ smallest losses, a linear programme.
  check: programme
  tolerance: 1.0e-6
  right: [467.7]
  verdict: corrected
  reason: It must be the largest losses, as the surrounding text intends. It is then a linear programme.
  see: three-routes-to-a-plan
- place: Section 4.5, Property 2
  claim: Where the dual loss is not convex, it is concave.
  check: concave
  verdict: corrected
  reason: It is concave in $t_2$ but convex in $t_1$. The conclusion, that no dual plan is then best, holds.
- place: Proposition 1
  claim: The rounded stockout is optimal, for $m_2 \ge m_1$.
  check: rounded
  inputs: {costs: [5, -200, 8, 1, 150, 60], strategy: stockout}
  tolerance: 0.01
  right: [656.56]
  verdict: corrected
  reason: The optimum lies between observations, and rounding it up costs more.
  see: what-rounding-costs
- place: Proposition 2
  claim: The same for $m_1 \ge m_2$.
  check: rounded
  inputs: {costs: [8, -200, 5, 1, 150, 60], strategy: stockout}
  tolerance: 0.01
  right: [589.13]
  verdict: corrected
  reason: As for Proposition 1.
  see: what-rounding-costs
- place: Proposition 3
  claim: The rounded dual plan is optimal, for $c_h \ge s_1$.
  check: rounded
  inputs: {costs: [20, -30, 40, 5, 3, 9], strategy: dual}
  tolerance: 0.01
  right: [467.7]
  verdict: corrected
  reason: As for Proposition 1.
  see: what-rounding-costs
- place: Proposition 4
  claim: The same for $c_h < s_1$.
  check: rounded
  inputs: {costs: [20, 10, 60, 5, 12, 3], strategy: dual}
  tolerance: 0.01
  right: [579.08]
  verdict: corrected
  reason: As for Proposition 1.
  see: what-rounding-costs
- place: Proposition 5
  claim: The rounded single plan is optimal.
  check: rounded
  inputs: {costs: [20, 15, 22, 5, 30, 4], strategy: single}
  tolerance: 0.01
  right: [411.29]
  verdict: corrected
  reason: As for Proposition 1.
  see: what-rounding-costs
- place: Theorem A, with its part A.2
  claim: A sample size that is enough for a stockout. We judge both dates together.
  check: bound
  inputs: {theorem: A}
  verdict: corrected
  reason: The miss is in the phase-in date. Its ratio should be the smaller of itself and its complement.
  see: the-bounds-on-trial
- place: Theorem B
  claim: The same for a dual rollover, at $\beta = 0$.
  check: bound
  inputs: {theorem: B}
  verdict: reproduced
  reason: It drops a minimum too, but harmlessly, since the earlier ratio is smaller still. It is not proved for $\beta > 0$.
  see: the-bounds-on-trial
- place: Theorem C
  claim: The same for a single rollover, at $\beta = 0$.
  check: bound
  inputs: {theorem: C}
  verdict: reproduced
  reason: It is not proved for $\beta > 0$.
  see: the-bounds-on-trial
- place: Theorem D
  claim: The total sample must make one binomial probability reach $1 - \delta$.
  check: binomial
  verdict: corrected
  reason: The number kept is not random. Take the least $N$ with $\lfloor N(1 - \beta) + \beta \rfloor \ge N_\beta$.
  see: how-many-observations-are-enough
- place: Table 4.1
  claim: The best dual plan and its CVaR.
  check: optimum
  inputs: {law: uniform, beta: 0.8, fields: [phase_out, phase_in, cvar]}
  printed: "58.71; 5.21; 461.57"
  tolerance: 0.005
  verdict: reproduced
- place: Table 4.1
  claim: The best stockout and its CVaR.
  check: optimum
  inputs: {law: uniform, beta: 0.8, strategy: stockout, fields: [phase_out, phase_in, cvar]}
  printed: "6.00; 32.22; 1462.69"
  tolerance: 0.005
  right: [19.615, 19.615, 1235.77]
  verdict: corrected
  reason: That plan has that cost, but it comes from Property 7 of chapter 2, which does not apply. A single plan is cheaper.
- place: Table 4.1
  claim: The costs of its ten sampled stockouts, taken as the true CVaR of the printed dates.
  check: true_costs
  inputs:
    beta: 0.8
    dates: [[21.50, 44.21], [11.66, 38.55], [8.08, 36.28], [6.51, 33.38], [6.47, 33.13],
            [5.89, 32.42], [6.16, 32.20], [6.13, 32.38], [6.04, 32.21], [6.00, 32.23]]
  printed: "2106.95; 1624.82; 1521.64; 1471.40; 1468.59; 1465.37; 1461.13; 1463.02; 1462.24; 1462.76"
  tolerance: 0.01
  verdict: reproduced
- place: Table 4.1
  claim: The same for its ten sampled dual plans.
  check: true_costs
  inputs:
    beta: 0.8
    dates: [[60.00, 18.01], [60.00, 5.38], [56.53, 5.60], [59.62, 7.45], [58.94, 5.25],
            [58.99, 5.12], [58.94, 5.26], [58.82, 5.20], [58.70, 5.18], [58.72, 5.20]]
  printed: "966.67; 463.59; 467.62; 478.41; 461.64; 461.69; 461.64; 461.59; 461.58; 461.57"
  tolerance: 0.01
  verdict: reproduced
- place: Tables 4.1, 4.2
  claim: The sampled dates themselves, such as the dual plan at a size of 100.
  check: one_sample
  inputs: {beta: 0.8, size: 100}
  printed: "59.62; 7.45"
  tolerance: 0.005
  verdict: not reproducible
  missing: The random samples are not given, so ours is another draw.
  see: how-fast-a-sample-learns
- place: Figure 4.4
  claim: With 500 observations the dual plan's error is below 1%. Table 4.1 heads its sizes $N_\beta$; we follow the text, which says $N$.
  check: error_at
  inputs: {law: uniform, beta: 0.8, size: 500, limit: 0.01}
  verdict: reproduced
  see: how-fast-a-sample-learns
- place: Figure 4.4
  claim: So is the stockout's.
  check: stockout_error
  verdict: reproduced
  reason: It converges to Table 4.1's stockout, which is no optimum.
- place: Section 4.7.1
  claim: The best dates for a normal approval date with mean 50 and variance 2.
  check: optimum
  inputs: {law: normal, beta: 0.9, fields: [phase_out, phase_in]}
  printed: "54.6; 46.05"
  tolerance: 0.005
  verdict: reproduced
  reason: The 2 must be the standard deviation.
- place: Section 4.7.1
  claim: Their cost, in thousands.
  check: optimum
  inputs: {law: normal, beta: 0.9, fields: [cvar]}
  printed: "72.813"
  tolerance: 0.001
  right: [78.267]
  verdict: corrected
  reason: Ours is the CVaR of the printed dates.
- place: Figure 4.5
  claim: For that case the error is about 2% from 100 observations on. We allow 3%.
  check: error_at
  inputs: {law: normal, beta: 0.9, size: 100, limit: 0.03}
  verdict: not reproducible
  missing: The samples behind the figure are not given. A single draw can do as well; the average does not.
  see: how-fast-a-sample-learns
- place: Table 4.2
  claim: The best dates at $\beta = 0.9$.
  check: optimum
  inputs: {law: uniform, beta: 0.9, fields: [phase_out, phase_in]}
  printed: "59.36; 4.97"
  tolerance: 0.005
  verdict: reproduced
  reason: They fit a uniform date on [0, 60], although the text says [0, 100].
- place: Table 4.2
  claim: Their cost.
  check: optimum
  inputs: {law: uniform, beta: 0.9, fields: [cvar]}
  printed: "299.89"
  tolerance: 0.005
  right: [479.47]
  verdict: corrected
  reason: The printed cost is below even the least expected loss, which no CVaR can be.
- place: Table 4.2
  claim: The costs of its seven sampled plans.
  check: true_costs
  inputs:
    beta: 0.9
    dates: [[60.00, 39.42], [60.00, 7.70], [59.34, 6.40], [59.90, 5.08], [59.67, 5.25],
            [59.48, 5.15], [59.39, 4.81]]
  printed: "3850.57; 3199.93; 321.19; 310.13; 303.51; 303.16; 303.49"
  tolerance: 0.01
  right: [2611.14, 527.51, 492.35, 480.23, 480.18, 479.70, 479.64]
  verdict: corrected
  reason: Ours are the true CVaRs of the printed dates, as in Table 4.1.
- place: Section 4.7.2
  claim: The mean error, in percent, from 500 observations on.
  check: mean_error
  inputs: {dates: [[59.90, 5.08], [59.67, 5.25], [59.48, 5.15], [59.39, 4.81]]}
  printed: "1.7"
  tolerance: 0.05
  right: [0.1]
  verdict: corrected
  reason: The printed figure follows from Table 4.2's costs. With the true ones, the method looks better still.
- place: Section 4.7.2
  claim: Mistaking that date for a normal one leads to a stockout with these dates.
  check: optimum
  inputs: {law: guess, beta: 0.9, fields: [phase_out, phase_in]}
  printed: "2.29; 52.39"
  tolerance: 0.01
  right: [116.71, 0]
  verdict: corrected
  reason: The printed dates are those of Property 7 of chapter 2, which does not apply. The plan stays dual. We read "variance 29" as the standard deviation.
  see: a-wrong-guess
- place: Figure 4.6
  claim: The cost of that mistake, the optimal cost, and their ratio.
  check: wrong_guess
  printed: "2901; 299; 10"
  tolerance: [0.1, 0.1, 0.01]
  right: [920.1, 799.1, 1.15]
  verdict: corrected
  reason: The factor of ten comes from that misapplied property, and from taking 299 for the optimum.
  see: a-wrong-guess
- place: Sections 4.7.2, 4.8
  claim: As the sample grows, its plan beats that of a wrong family.
  check: beats_a_wrong_fit
  verdict: reproduced
  see: a-wrong-guess
