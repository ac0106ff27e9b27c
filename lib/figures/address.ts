/** What a reader has chosen on a page, by name. It is kept in the address's fragment, so that a link shows the same. */
export type Address = Readonly<Partial<Record<string, string>>>;

export function fragmentOf(address: Address): string {
  const chosen = Object.entries(address).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value]],
  );
  return chosen.length > 0 ? `#${new URLSearchParams(chosen).toString()}` : '';
}

export function addressIn(fragment: string): Address {
  return Object.fromEntries(new URLSearchParams(fragment.replace(/^#/, '')));
}
