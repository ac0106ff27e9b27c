import type { z } from 'zod';
import { UsageError } from '../errors.js';
import { describeIssues } from '../validation.js';
import type { Terminal } from './output/terminal.js';

export const EXIT = { success: 0, failure: 1, usage: 2 } as const;
export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];

export type Action = (args: readonly string[], options: unknown, terminal: Terminal) => Promise<ExitStatus>;

/** An action whose options are validated first, with each problem under the name of its flag. */
export function defineAction<Options>(
  schema: z.ZodType<Options>,
  act: (args: readonly string[], options: Options, terminal: Terminal) => Promise<ExitStatus>,
): Action {
  return (args, options, terminal) => {
    const result = schema.safeParse(options);
    if (result.success) return act(args, result.data, terminal);
    throw new UsageError(describeIssues(result.error, flagOf));
  };
}

export function exitStatus(failures: readonly unknown[]): ExitStatus {
  return failures.length > 0 ? EXIT.failure : EXIT.success;
}

function flagOf(path: string): string {
  return `--${path.replace(/\..*/, '').replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
