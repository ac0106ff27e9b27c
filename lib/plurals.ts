/** As in "1 file" and "2 files". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count} ${count === 1 ? singular : plural}`;
}

/** As in "a, b, c (+2)". */
export function someOf(names: readonly string[], most = 8): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` (+${names.length - most})` : '');
}
