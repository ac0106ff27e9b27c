/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Code-unit order, which does not depend on the machine's locale. */
export function compareText(left: string, right: string): number {
  return left < right ? -1 : Number(left > right);
}

/** Code-point order, in which the engines sort. It differs from the above only beyond U+FFFF. */
export function compareCodePoints(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

/** Runs of digits go by their value, so that 1.2 comes before 1.10. */
export function compareNumerically(left: string, right: string): number {
  const padded = (text: string): string => text.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
  return compareText(padded(left), padded(right)) || compareText(left, right);
}

/** A copy to keep. A cell of a parsed file is a view of its whole block, which would stay in memory with it. */
export function copyToKeep<T>(value: T): T {
  return structuredClone(value);
}
