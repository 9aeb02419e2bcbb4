-- Table 4: percent above the cheapest plan of hlrga, hga and annealing. Below 0, a plan beats all three.
-- The heuristics all run to the same time limit. figure_4 is the paper's loop alone, ga is an ordinary genetic
-- algorithm that the paper does not have, and our hlrga joins the two. Printed figures are for the paper's own
-- networks, and its average is over all its classes. A time limit stopped a run of auto marked †.
FROM production_distribution_layout(answer)
