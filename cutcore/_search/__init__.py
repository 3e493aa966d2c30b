"""The engine: branch, cut and price. It knows no problem; `problem.Problem` says what one must supply."""
