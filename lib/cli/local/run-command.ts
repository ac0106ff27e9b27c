import path from 'node:path';
import { isUrl } from '../../storage/location.js';
import { jobArguments } from '../../workflow/job-arguments.js';
import { jobSettingsSchema } from '../../workflow/job.js';
import type { DeliveryFlags } from './deliveries.js';
import type { LocalRun } from './run.js';

type RunFlags = Omit<LocalRun, 'out' | 'dates'> &
  Partial<DeliveryFlags> &
  Readonly<Partial<Record<'companies' | 'accounts' | 'exceptions', string>>>;

/** The arguments that start such a run from any folder, but for its results, company and date. No password is among them. */
export function runCommand(flags: RunFlags): string[] {
  const given = {
    'no-tables': !flags.tables,
    memory: flags.memory?.toString(),
    companies: anywhere(flags.companies),
    accounts: anywhere(flags.accounts),
    exceptions: anywhere(flags.exceptions),
    site: anywhere(flags.site),
    mysql: flags.mysql && withoutPassword(flags.mysql),
    notify: flags.notify,
    'page-url': flags.pageUrl,
  };
  return [
    'run',
    '--lake',
    flags.lake.root,
    ...jobArguments(jobSettingsSchema.parse(flags)),
    ...asArguments(given),
  ];
}

export function asArguments(flags: Readonly<Record<string, string | boolean | undefined>>): string[] {
  return Object.entries(flags).flatMap(([name, value]) =>
    value === true ? [`--${name}`] : value ? [`--${name}`, value] : [],
  );
}

/** A location that is right in any folder, without a signature that it may have. */
export function anywhere(location: string | undefined): string | undefined {
  return location && (isUrl(location) ? location.replace(/\?.*/, '') : path.resolve(location));
}

/** An option may hold a password too, or a key in its TLS settings. */
export function withoutPassword(uri: string): string {
  const url = new URL(uri);
  url.password = '';
  for (const [name, value] of [...url.searchParams])
    if (/pass|key|pfx/i.test(name + value)) url.searchParams.delete(name);
  return url.href;
}
