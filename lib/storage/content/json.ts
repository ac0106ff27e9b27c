import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { ifFound, InputError } from '../../errors.js';
import { describeIssues } from '../../validation.js';
import type { Bytes, ObjectStore } from '../object-store.js';

export function writeJson(store: ObjectStore, key: string, value: { version: number }): Promise<void> {
  return store.write(key, jsonLine(value));
}

export function jsonLine(value: { version: number }): string {
  return `${JSON.stringify(value)}\n`;
}

export function readJson<T>(store: ObjectStore, key: string, schema: z.ZodType<T>): Promise<T> {
  return parseJson(store.read(key), store.url(key), schema);
}

export async function parseJson<T>(bytes: Bytes, url: string, schema: z.ZodType<T>): Promise<T> {
  const result = jsonText.pipe(schema).safeParse(await text(bytes));
  if (result.success) return result.data;
  throw new InputError(
    `${url} is damaged, or was written by a newer hubscore: ${describeIssues(result.error).replace(/; .*/, '')}`,
  );
}

/** Undefined if there is no such object. */
export function findJson<T>(store: ObjectStore, key: string, schema: z.ZodType<T>): Promise<T | undefined> {
  return ifFound(readJson(store, key, schema));
}

/** Text that holds JSON, as the value it holds. */
export const jsonText = z.string().transform((source, context): unknown => {
  try {
    return JSON.parse(source);
  } catch {
    context.addIssue('not valid JSON');
    return z.NEVER;
  }
});
