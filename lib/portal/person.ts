import { z } from 'zod';
import { addressViewers, groupViewer, type Viewer } from '../companies/viewers.js';

const LONGEST_NAME = 255;

/** What the provider said at sign-in. What it grants is decided anew for each request. */
export const personSchema = z.object({
  subject: z.string().max(LONGEST_NAME),
  address: z.string().max(LONGEST_NAME).nullable(),
  isVerified: z.boolean(),
  groups: z.array(z.string()),
});
export type Person = z.infer<typeof personSchema>;

const groupsSchema = z.union([z.array(z.string()), z.string().transform((one) => [one])]).catch([]);

/** A claim of another type than the standard's grants nothing. Cognito's userinfo has `"true"` for `true`. */
const claimsSchema = z.object({
  email: z.string().min(1).max(LONGEST_NAME).optional().catch(undefined),
  email_verified: z.unknown().optional(),
  groups: groupsSchema,
  'cognito:groups': groupsSchema,
});

/** From the ID token's claims, and userinfo's. An address is verified only if the same one of them says so. */
export function personIn(subject: string, sources: readonly object[]): Person {
  const all = sources.map((source) => claimsSchema.parse(source));
  const withAddress = all.filter(({ email }) => email !== undefined);
  const { email, email_verified: verified } =
    withAddress.find((claims) => claims.email_verified !== undefined) ?? withAddress[0] ?? {};
  return personSchema.parse({
    subject,
    address: email ?? null,
    isVerified: verified === true || verified === 'true',
    groups: [...new Set(all.flatMap((claims) => [...claims.groups, ...claims['cognito:groups']]))],
  });
}

/** Every way in which a list can name this person. */
export function viewersOf({ address, isVerified, groups }: Person): Viewer[] {
  return [...(isVerified && address !== null ? addressViewers(address) : []), ...groups.map(groupViewer)];
}

export function nameOf({ address, subject }: Person): string {
  return address ?? subject;
}
