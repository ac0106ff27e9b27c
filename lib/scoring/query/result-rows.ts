import { z } from 'zod';
import { compareCodePoints, copyToKeep } from '../../collections.js';
import type { Row } from '../../engine/query-engine.js';
import { type ControlRow, controlRow, SEVERITIES, STATUSES } from '../control-row.js';
import { type Failure, withoutControlId } from '../failure.js';

/** The columns that the query packs into an item, in the order of the schemas below. */
const VERDICT = ['control_id', 'severity', 'control_status'];
export const CONTROL_ITEM = [
  ...VERDICT,
  'active_cnt',
  'failed_cnt',
  'passed_cnt',
  'unknown_cnt',
  'total_cnt',
  'requirements_key',
];
export const DESCRIPTION_ITEM = ['control_id', 'requirements_key', 'requirements', 'title', 'title_ja'];
export const RESOURCE_ITEM = [...VERDICT, 'resource_id', 'resource_type', 'control_title'];

const text = z.string();
const count = z.int().min(0);
const severity = z.enum(SEVERITIES);

// Compiled, since millions of items pass through them.
const controlsSchema = z.compile(
  z.array(z.tuple([text, severity, z.enum(STATUSES), count, count, count, count, count, text])).min(1),
);
const resourcesSchema = z.compile(
  z.array(z.tuple([text, severity, z.enum(['FAILED', 'NO_DATA']), text, text, text])).min(1),
);
const descriptionsSchema = z.compile(z.array(z.tuple([text, text, text, text, text])));
const resultRowSchema = z.compile(
  z.object({
    fate: z.enum(['scored', 'failing', 'marked', 'described', 'no_id', 'archived', 'incomplete']),
    account_id: text,
    region_id: text,
    standard_id: text,
    items: text,
    account_name: text,
    marks: text,
    newest: text.regex(/^\d*$/),
  }),
);
type ResultRow = z.infer<typeof resultRowSchema>;

export function parseResultRow(values: Row): ResultRow {
  const { items, marks, ...labels } = resultRowSchema.parse(values);
  return { ...copyToKeep(labels), items, marks };
}

/** A control's row, over only those of its findings that have one list of requirements. */
export type ControlShare = readonly [row: ControlRow, requirementsKey: string];

/** Items are sorted here, because sorting within an aggregate costs the engines more. */
export function unpackControls({ account_id, region_id, standard_id, items }: ResultRow): ControlShare[] {
  return controlsSchema
    .parse(JSON.parse(`[${items}]`))
    .sort((left, right) => compareCodePoints(left[0], right[0]))
    .map((item) => [controlRow(account_id, region_id, standard_id, item), item[8]]);
}

export interface Described {
  readonly control_id: string;
  readonly key: string;
  /** As bronze has them. */
  readonly requirements: string;
  readonly title: string;
  readonly title_ja: string;
}

export function unpackDescriptions({ items }: ResultRow): Described[] {
  return descriptionsSchema
    .parse(JSON.parse(`[${items}]`))
    .map(([control_id, key, requirements, title, title_ja]) => ({
      control_id,
      key,
      requirements,
      title: withoutControlId(title, control_id),
      title_ja,
    }));
}

export function unpackFailures({ account_id, region_id, account_name, items }: ResultRow): Failure[] {
  return resourcesSchema
    .parse(JSON.parse(`[${items}]`))
    .sort((left, right) => compareCodePoints(left[0], right[0]) || compareCodePoints(left[3], right[3]))
    .map(([control_id, severity, status, resource_id, resource_type, title]) => ({
      account_id,
      region_id,
      control_id,
      resource_id,
      resource_type,
      severity,
      suppressed: status === 'NO_DATA',
      account_name,
      control_title: withoutControlId(title, control_id),
    }));
}
