// Which book the operator cuts next, and which was cut last. A book may hold stocks of several patterns of one run.

/**
 * The book that holds a pattern's stock, counted from 0, as {number, shares}. Each share is {pattern, from, to}: the
 * stocks of one pattern that lie in it. `books` are the pattern's, as the server lists them.
 */
function bookWith(books, pattern, stock) {
  for (const { number, repeat, shares } of books) {
    const [, before, height] = shares.find((share) => share[0] === pattern);
    const place = Math.floor((stock - before) / height);
    if (place < 0 || place >= repeat) continue;
    const own = ([pattern, before, stocks]) => ({ pattern, from: before + place * stocks, to: before + (place + 1) * stocks });
    return { number: number + place, shares: shares.map(own) };
  }
  return null;
}

/**
 * The book that a pattern's card can tick off, given the `ticks` by pattern. The ledger holds only a count for each
 * pattern, so a shared book must wait until the books before it are ticked off.
 */
function nextBook(books, pattern, ticks) {
  const book = bookWith(books, pattern, ticks[pattern] ?? 0);
  return book?.shares.every((share) => (ticks[share.pattern] ?? 0) >= share.from) ? book : null;
}

/** The book that a pattern's card can take back, if no later one of its patterns is ticked off. */
function lastBook(books, pattern, ticks) {
  const book = bookWith(books, pattern, (ticks[pattern] ?? 0) - 1);
  return book?.shares.every((share) => (ticks[share.pattern] ?? 0) <= share.to) ? book : null;
}
