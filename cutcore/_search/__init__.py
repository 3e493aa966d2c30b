"""Branch, cut and price. Knows no problem: see `problem.Problem` for what one supplies."""
