import providers from 'email-providers/all.json' with { type: 'json' };

const NOT_IN_THE_PACKAGE = [
  'au.com',
  'duck.com',
  'fastmail.com',
  'nifty.com',
  'rakumail.jp',
  'tuta.com',
  'ymail.ne.jp',
];

/** Made when it is needed: every Lambda loads this file, and few read a list of viewers. */
let publicMail: Set<string> | undefined;

/** Whether anyone can get an address there. The package also lists example.com, where nobody can. */
export function isPublicMail(domain: string): boolean {
  publicMail ??= new Set([...providers, ...NOT_IN_THE_PACKAGE]);
  return publicMail.has(domain) && domain !== 'example.com';
}
