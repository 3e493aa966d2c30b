"""The dense inverse of the simplex's basis. `inverse[k, i]` is entry (i, k), so that updates run along its rows."""

from ..arrays import Flag, Floats, FloatTable, Ints, Matrix
from ..jit import helper, vector_helper

TINY = 1e-9
"""The primal method, and inverting, take no smaller pivot."""
_NOISE = 1e-13
"""An entry of the inverse below this is taken for 0, which spares its row an update."""
NO_WEIGHTS, PRIMAL_WEIGHTS, DUAL_WEIGHTS = range(3)
"""These say which edge weights a pivot prepares."""


@vector_helper
def solve_column(matrix: Matrix, inverse: FloatTable, j: int, column: Floats) -> float:
    """Write column j in terms of the basis, and return its steepest-edge weight."""
    start, index, entry = matrix
    for i in range(len(column)):
        column[i] = 0.0
    for k in range(start[j], start[j + 1]):
        source, factor = inverse[index[k]], entry[k]
        for i in range(len(column)):
            column[i] += factor * source[i]
    weight = 1.0
    for i in range(len(column)):
        weight += column[i] * column[i]
    return weight


@vector_helper
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    """Add `factor` times the source to the target."""
    for i in range(len(target)):
        target[i] += factor * source[i]


@vector_helper
def dot(a: Floats, b: Floats) -> float:
    """Return the scalar product, for which numpy's own would need BLAS."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@vector_helper
def update_inverse(inverse: FloatTable, column: Floats, r: int, extra: Floats, mode: int) -> None:
    """Update the inverse. In the same pass `extra` gets what the edge weights of that `mode` need."""
    m, scale = len(column), 1.0 / column[r]
    for k in range(m):
        extra[k] = 0.0
    for k in range(m):
        line = inverse[k]
        head = line[r]
        factor = head * scale
        if abs(head) <= _NOISE:
            line[r] = 0.0
            if mode == PRIMAL_WEIGHTS:
                extra[k] = dot(line, column)
            continue
        if mode == DUAL_WEIGHTS:
            for i in range(m):
                extra[i] += head * line[i]
                line[i] -= factor * column[i]
        else:
            total = 0.0
            for i in range(m):
                total += line[i] * column[i]
                line[i] -= factor * column[i]
            extra[k] = total
        line[r] = factor


@helper
def invert(matrix: Matrix, basis: Ints, place: Ints, inverse: FloatTable, scratch: FloatTable, flag: Flag) -> None:
    """Rebuild the inverse from the slack basis. A dependent column gives way to a slack."""
    m, column, wanted = len(basis), scratch[0], scratch[2]
    for i in range(m):
        wanted[i], basis[i] = basis[i], 3 * i
        for k in range(m):
            inverse[i, k] = 0.0
        inverse[i, i] = -1.0
    for turn in range(2 * m):
        j = int(wanted[turn % m])
        if (j < 3 * m) != (turn < m) or (j < 3 * m and j % 3 == 0) or flag[0]:
            continue
        solve_column(matrix, inverse, j, column)
        r, largest = -1, TINY
        for i in range(m):
            if basis[i] == 3 * i and place[3 * i] < 0 and abs(column[i]) > largest:
                r, largest = i, abs(column[i])
        if r >= 0:
            update_inverse(inverse, column, r, scratch[1], NO_WEIGHTS)
            basis[r] = j
    for j in range(len(place)):
        place[j] = -1
    for i in range(m):
        place[basis[i]] = i
