import { expect, test } from '@jest/globals';
import { parseResultRow, unpackControls, unpackFailures } from '../../lib/scoring/query/result-rows.js';

const ROW = {
  fate: 'scored',
  account_id: '1',
  region_id: 'r',
  standard_id: 's',
  account_name: '',
  marks: '',
  newest: '',
};
const rowOf = (items: unknown, changes = {}) => parseResultRow({ ...ROW, items, ...changes });

test('items come in the order of code points, as the files have them', () => {
  const ids = ['A', 'A!', 'A.1', 'A.10', 'A.2', '\uFF5E', '\u{1F600}'];
  const items = ids.toReversed().map((id) => JSON.stringify([id, 'low', 'PASSED', 1, 0, 1, 0, 2, '']));
  expect(unpackControls(rowOf(items.join())).map(([row]) => row.control_id)).toEqual(ids);
});

test.each([
  ['no items', ''],
  ['an item cut short', '["A","low","PASSED",1,0,1,0,'],
  ['a missing count', '["A","low","PASSED",1,0,1,0,""]'],
  ['a null count', '["A","low","PASSED",1,0,1,0,null,""]'],
  ['a negative count', '["A","low","PASSED",1,0,1,0,-1,""]'],
  ['a null control', '[null,"low","PASSED",1,0,1,0,1,""]'],
  ['an unknown severity', '["A","dire","PASSED",1,0,1,0,1,""]'],
  ['an unknown status', '["A","low","FINE",1,0,1,0,1,""]'],
])('controls with %s are refused', (_name, items) => {
  expect(() => unpackControls(rowOf(items))).toThrow();
});

test('so are a resource that passes, an unknown fate and a null', () => {
  expect(unpackFailures(rowOf('["A","low","NO_DATA","id","type","title"]'))).toMatchObject([
    { suppressed: true },
  ]);
  expect(() => unpackFailures(rowOf('["A","low","PASSED","id","type","title"]'))).toThrow();
  expect(() => rowOf('', { fate: 'lost' })).toThrow();
  expect(() => rowOf(null)).toThrow();
});
