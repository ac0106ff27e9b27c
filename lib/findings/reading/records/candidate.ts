import { propertyOf } from '../../../errors.js';
import type { Format } from '../../tables/bronze.js';
import { asObject, normalKey, propertyInAnyCase } from './fields.js';
import { nested } from './flat-row.js';

/** A record that has some of a finding's keys. */
export interface Candidate {
  readonly format: Format;
  readonly record: object;
  /** `plain` is as AWS writes it. `flat` has columns for nested fields, and `respelled` is any other. */
  readonly form: 'plain' | 'flat' | 'respelled';
  /** Only a whole finding has one here. What mentions a finding has its id and product, and no more. */
  readonly id: string | undefined;
}

/** Undefined if the record is something else than a finding. */
export function candidateIn(value: object): Candidate | undefined {
  const plain = plainCandidate(value);
  if (plain) return plain;
  const format = formatOf(value);
  if (format === undefined) return undefined;
  const { record, isFlat } = nested(value, format);
  return { format, record, form: isFlat ? 'flat' : 'respelled', id: wholeId(record, format) };
}

/** Nearly every record is one, so this looks only at a few keys. */
function plainCandidate(record: object): Candidate | undefined {
  const has = (key: string): boolean => typeof (propertyOf(record, key) ?? undefined) === 'object';
  const isAsff = 'ProductArn' in record && 'AwsAccountId' in record && has('Workflow') && has('Severity');
  const isOcsf = !isAsff && has('finding_info') && has('cloud') && has('metadata');
  const id = isAsff
    ? propertyOf(record, 'Id')
    : isOcsf && propertyOf(propertyOf(record, 'finding_info'), 'uid');
  return typeof id === 'string' ? { format: isAsff ? 'asff' : 'ocsf', record, form: 'plain', id } : undefined;
}

function formatOf(record: object): Format | undefined {
  if ('ProductArn' in record || 'AwsAccountId' in record) return 'asff';
  const keys = Object.keys(record).map(normalKey);
  const has = (...any: string[]): boolean => any.some((key) => keys.includes(key));
  if (has('classuid', 'findinginfo', 'findinginfouid', 'cloudaccountuid')) return 'ocsf';
  const isAsff = has('productarn') || (has('id', 'findingid') && has('compliance', 'compliancestatus'));
  return isAsff ? 'asff' : undefined;
}

function wholeId(record: object, format: Format): string | undefined {
  const field = (...keys: string[]): unknown =>
    keys.map((key) => propertyInAnyCase(record, key)).find((value) => (value ?? '') !== '');
  const [id, isWhole] =
    format === 'asff'
      ? [
          field('findingid', 'id'),
          field('productarn', 'productname') &&
            (field('compliance') ?? (field('awsaccountid') && field('updatedat'))),
        ]
      : [
          propertyInAnyCase(asObject(field('findinginfo')), 'uid'),
          field('metadata') && field('compliance', 'cloud'),
        ];
  // Splunk makes one row of an event, with a list of ids if that had several findings.
  const ids: unknown[] = [id].flat();
  return isWhole && ids.every((each) => typeof each === 'string') ? ids.join('\n') : undefined;
}
