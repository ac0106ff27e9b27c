/** Numbers distinct tuples, so that a page's data holds each of them once. */
export class Dictionary<T extends readonly (string | number | boolean | null)[]> {
  readonly values: T[] = [];
  private readonly indexes = new Map<string, number>();

  indexOf(value: T): number {
    const key = value.join('\0');
    let index = this.indexes.get(key);
    if (index === undefined) {
      index = this.values.push(value) - 1;
      this.indexes.set(key, index);
    }
    return index;
  }
}

export function entryAt<T>(values: readonly T[], index = -1): T {
  const value = values[index];
  if (value === undefined) throw new Error("The page's data is damaged");
  return value;
}
