const GET_JSON = 'Export JSON instead: aws securityhub get-findings --output json';
const FINDING_KEY = String.raw`(product|aws|source)[ _]?(arn|account[ _]?id)|finding[ _]?(id|uid)|class_uid|record[ _]?state|compliance[ _.]?status|workflow[ _.]?status`;

/** Forms in which findings are often handed over, and which cannot be read without guessing. */
const OTHER_FORMS: readonly (readonly [start: RegExp, advice: string])[] = [
  [
    /^[\s[]*\{\s*u?'/,
    'it is what Python prints, not JSON. Write it with json.dump(response, file, default=str)',
  ],
  [/^FINDINGS\t|^-+\r?\n\| +GetFindings/, `it is the AWS CLI's text or table output. ${GET_JSON}`],
  [
    new RegExp(String.raw`^(?!\s*[{[])([^]*?\n)?[ -]*(findings|${FINDING_KEY}):\s`, 'i'),
    `it holds findings as YAML, which is not supported. ${GET_JSON}`,
  ],
];

/** What a text that starts so is, and what to do instead, if it holds findings in a form that is not read. */
export function describeOtherForm(start: string): string | undefined {
  return OTHER_FORMS.find(([pattern]) => pattern.test(start))?.[1];
}
