import { expect, test } from '@jest/globals';
import { parseColumnType } from '../../lib/engine/column-type.js';

test.each([
  'struct<a:string,`b c`:array<struct<d:decimal(3,1)>>,e:map<string,timestamp>>',
  'row(a varchar, "b c" array(row(d decimal(3,1))), e map(varchar, timestamp(3) with time zone))',
  'STRUCT(a VARCHAR, "b c" STRUCT(d DECIMAL(3,1))[], e MAP(VARCHAR, TIMESTAMP_MS))',
])('reads the type %s', (spelling) => {
  expect(parseColumnType(spelling)).toEqual({
    kind: 'struct',
    fields: [
      { name: 'a', type: { kind: 'text' } },
      {
        name: 'b c',
        type: {
          kind: 'list',
          element: { kind: 'struct', fields: [{ name: 'd', type: { kind: 'number' } }] },
        },
      },
      { name: 'e', type: { kind: 'map', value: { kind: 'time' } } },
    ],
  });
});
