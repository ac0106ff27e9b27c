import { expect, test } from '@jest/globals';
import { LOG_TABLES } from '../lib/access-logs/tables/definitions.js';
import { parseEnvironment } from '../lib/environments/config.js';
import { SKIP_REASONS } from '../lib/results/reports/outcome.js';
import { OUTPUT_COLUMNS } from '../lib/results/tables.js';
import { doc } from './support/docs.js';

test('the manual has every column, skip reason and setting', () => {
  for (const columns of Object.values(OUTPUT_COLUMNS))
    expect(doc('outputs.md')).toContain(columns.map(({ name }) => name).join(', '));
  for (const { columns } of LOG_TABLES)
    for (const { name } of columns) expect(doc('access-logs.md')).toMatch(new RegExp(`\\b${name}\\b`));
  for (const reason of SKIP_REASONS) expect(doc('operating.md')).toContain(`### ${reason}\n`);
  for (const setting of Object.keys(parseEnvironment({ name: 'x', region: 'us-east-1' })))
    expect(doc('deploying.md')).toContain(`\`${setting}`);
});
