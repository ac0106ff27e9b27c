export interface Span {
  start: number;
  end: number;
}

/** The most calls of which each began after the one before had ended. */
export function longestChain<T extends Span>(calls: T[]) {
  const chain: T[] = [];
  for (const call of calls.toSorted((left, right) => left.end - right.end))
    if (call.start >= (chain.at(-1)?.end ?? 0)) chain.push(call);
  return chain;
}
