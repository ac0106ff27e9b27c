/** As in "12,345", which English and Japanese write alike. */
export function thousands(count: number): string {
  return count < 1000 ? String(count) : String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** As in "1 file" and "2 files". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${thousands(count)} ${count === 1 ? singular : plural}`;
}

/** As in "a, b, c (+2)". */
export function shortList(names: readonly string[], most = 8): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` (+${names.length - most})` : '');
}

/** As in "production (111122223333)", or the id alone. */
export function namedAccount(id: string, name?: string): string {
  return name ? `${name} (${id})` : id;
}
