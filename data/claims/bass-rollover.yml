source: >-
  El Khoury (2012), chapter 3 and its appendix. Unless a claim says otherwise: m1 = 20, m2 = 22,
  g = 3, h = 10, s1 = 8, d1 = 5, d2 = 50, and approval uniform on [0, 20]. Money is in thousands.
claims:
- place: Equations (3.2.14) to (3.2.16)
  claim: The loss, read as that of a constant demand $d_2$.
  check: printed_loss
  inputs: {ramp: false}
  tolerance: 1.0e-9
  verdict: reproduced
  see: why-the-ramp-drops-out
- place: Equations (3.2.14) to (3.2.16)
  claim: The same loss, read as that of the ramp (3.2.7).
  check: printed_loss
  inputs: {ramp: true}
  tolerance: 0.001
  right: [4175, 1574.375, 1524.375]
  verdict: corrected
  reason: Demand lost before approval is charged at the plateau, although it follows the ramp.
  see: why-the-ramp-drops-out
- place: Section 3.3.1
  claim: A planned stockout is never best.
  check: no_stockout
  verdict: reproduced
  reason: This needs $m_1 + g > h$.
- place: Equation (3.3.6)
  claim: The best single date.
  check: closed_form
  inputs: {equation: "3.3.6"}
  tolerance: 0.001
  verdict: reproduced
- place: Equations (3.3.10), (3.5.31)
  claim: The dual plan's phase-out date, with $s_1 = 4$.
  check: closed_form
  inputs: {equation: "3.3.10", scrap: 4}
  tolerance: 0.001
  verdict: reproduced
- place: Equation (3.3.12)
  claim: Its phase-in date.
  check: closed_form
  inputs: {equation: "3.3.12", scrap: 4}
  tolerance: 0.001
  verdict: reproduced
- place: Equation (3.3.14)
  claim: A condition for $t_2 < t_1$.
  check: dual_condition
  verdict: corrected
  reason: It only keeps the ratio of $t_2$ below 1. That ratio must be below the ratio of $t_1$, as in (3.5.41).
- place: Figure 3.8
  claim: The single plan's cost is convex.
  check: convex_single
  verdict: reproduced
- place: Section 3.4
  claim: The best plan is dual, with these two dates.
  check: optimum
  inputs: {fields: [phase_out, phase_in]}
  printed: "11.11; 5.79"
  tolerance: 0.01
  right: [11.2, 11.2]
  verdict: corrected
  reason: The scrap cost is not printed; 8 fits the first date. The thesis's own formulas then give a single plan. Whatever the scrap cost, they do not give 5.79.
- place: Section 3.4
  claim: Those dates fall on 3 November and 24 May 2011.
  check: calendar
  verdict: corrected
  reason: The printed days are a month early, as if 1 January were time 1.
- place: Figure 3.9
  claim: The dates and the cost for $m_1 = 6$, $h = 1$ and $s_1 = 4$.
  check: optimum
  inputs: {fields: [phase_out, phase_in, cvar], old_margin: 6, holding: 1, scrap: 4}
  printed: "11.11; 5.79; 1264"
  tolerance: [0.005, 0.005, 0.5]
  right: [11.111, 3.319, 1779.2]
  verdict: corrected
  reason: Ours follow from (3.3.10) and (3.3.12).
- place: Equation (3.5.10)
  claim: The appendix's loss when approval comes early.
  check: early_case
  tolerance: 1.0e-6
  right: [3300]
  verdict: corrected
  reason: The new product's term has the wrong sign, and $d_2 - b$ where the delay costs $d_2$.
  see: customers-who-wait
- place: Equation (3.5.12)
  claim: The dual plan's loss when approval comes after both dates.
  check: doubled_factor
  verdict: corrected
  reason: The factor $m_2 - h$ stands twice.
- place: Appendix, net loss function
  claim: The loss is continuous.
  check: continuous
  verdict: corrected
  reason: The moment approval is late, all later sales move to the lower curve.
  see: customers-who-wait
- place: Equations (3.5.19) to (3.5.21)
  claim: The first-order condition of the single plan. Equations (3.5.32) and (3.5.33) are its dual twin.
  check: first_order
  tolerance: 0.1
  right: [-1666.1]
  verdict: corrected
  reason: They derive from the loss (3.5.10), and miss the true size of the jump.
- place: Equations (3.5.22), (3.5.34)
  claim: With a late curve, the expected loss need not be convex.
  check: convexity
  inputs: {slope: 0.15, claimed: false}
  verdict: reproduced
- place: Equations (3.5.28), (3.5.44)
  claim: If all demand is lost and the ramp is very slow, it is convex.
  check: convexity
  inputs: {slope: 0.01, claimed: true}
  verdict: corrected
  reason: A slower ramp makes the jump larger. The second argument also takes the late ramp for the steeper one, against (3.5.15).
- place: Equation (3.5.24)
  claim: The best single date with a backlog, here with $\xi = 0.8$ and $w = 8$.
  check: closed_form
  inputs: {equation: "3.5.24", lost_share: 0.8, waiting: 8, idle_holding: 0}
  tolerance: 0.001
  verdict: reproduced
- place: Equation (3.5.37)
  claim: The dual plan's phase-in date for the same.
  check: closed_form
  inputs: {equation: "3.5.37", lost_share: 0.8, waiting: 8, idle_holding: 0}
  tolerance: 0.001
  verdict: reproduced
- place: Conditions (3.5.27), (3.5.40)
  claim: Where they fail, it is best to be ready at once.
  check: corner
  verdict: reproduced
  see: customers-who-wait
- place: Figure 3.15
  claim: The best single date and its cost, with a late ramp.
  check: optimum
  inputs: {fields: [phase_in, cvar], strategy: single, late: true}
  printed: "9.7; 9.626"
  tolerance: 0.05
  right: [20, 5500]
  verdict: corrected
  reason: Being late costs so much that the best plan waits for the last possible approval. The printed loss (3.5.11) cannot be used.
- place: Figure 3.16
  claim: The same with a constant demand.
  check: optimum
  inputs: {fields: [phase_in, cvar], strategy: single, idle_holding: 0}
  printed: "5.33; 1466.67"
  tolerance: 0.005
  verdict: reproduced
- place: Figure 3.17
  claim: The best dual plan and its cost.
  check: optimum
  inputs: {fields: [phase_out, phase_in, cvar], idle_holding: 0, scrap: 4}
  printed: "14.3; 4.8; 1180.36"
  tolerance: 0.05
  verdict: not reproducible
  missing: The scrap cost is left blank, and the caption's linear demand has no parameters. Ours takes a constant demand and $s_1 = 4$, which fits the first date.
- place: Figure 3.18
  claim: The same for $d_1 = 49$ and $s_1 = 8$.
  check: optimum
  inputs: {fields: [phase_out, phase_in, cvar], idle_holding: 0, old_demand: 49}
  printed: "14.3; 4.8; 1180.36"
  tolerance: 0.01
  right: [17.067, 17.067, 938.67]
  verdict: corrected
  reason: The printed values repeat Figure 3.17's. With a constant demand the optimum is single, as the appendix's case B says.
