import { z } from 'zod';

export const daySchema = z.iso.date({
  error: ({ input }) => `${JSON.stringify(input)} is not a date; write it as YYYY-MM-DD`,
});

/** What zod found, on one line, each problem under the name of its field. */
export function describeIssues(error: z.ZodError, nameOf: (path: string) => string = (path) => path): string {
  return error.issues
    .map(({ path, message }) => (path.length === 0 ? message : `${nameOf(path.join('.'))}: ${message}`))
    .join('; ');
}

export const regionSchema = z
  .string()
  .trim()
  .regex(/^[a-z]+(-[a-z]+)+-\d+$/, { error: ({ input }) => `${JSON.stringify(input)} is not a region` });

export const roleArnSchema = z
  .string()
  .regex(/^arn:aws[\w-]*:iam::\d{12}:role\/.+$/, 'write it as arn:aws:iam::123456789012:role/name');

export const externalIdSchema = z
  .string()
  .regex(/^[\w+=,.@:/-]{2,1224}$/, 'use 2 to 1,224 letters, digits and + = , . @ : / - _');

/** As `URL` spells a host name. */
export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(host);
}

/** Whether a secret may be sent there: by TLS, or without leaving the machine. */
export function isProtected({ protocol, hostname }: URL): boolean {
  return protocol === 'https:' || (protocol === 'http:' && isLoopback(hostname));
}
