import { expect, test } from '@jest/globals';
import { companyChoiceSchema, isCompanyId } from '../../lib/companies/company-id.js';

test('a company is 12 lower-case letters and digits, with at least one letter', () => {
  const names = [
    'xs22xw4aw73q',
    '12345678901a',
    'reference',
    'test_company',
    'PROD123',
    '123456789012',
    'XS22XW4AW73Q',
    'xs22xw4aw73q\n',
  ];
  expect(names.filter(isCompanyId)).toEqual(['xs22xw4aw73q', '12345678901a']);
});

test.each([undefined, '', ' ', 'ALL', ' all '])('%j means all companies', (choice) => {
  expect(companyChoiceSchema.parse(choice)).toBeUndefined();
});
