import { describe, expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { readControlsFiles } from '../../../lib/findings/reading/controls-file.js';
import { readLakeControls } from '../../../lib/findings/tables/controls-table.js';
import { folderStore, memoryFile } from '../../support/files.js';

describe('the controls table', () => {
  const controlsIn = (content: string | Buffer) => readControlsFiles([memoryFile(content, 'controls.csv')]);
  test.each<[string, string | Buffer]>([
    ['a BOM and CRLF', '\uFEFFcontrol_id,severity\r\nIAM.1,HIGH\r\n'],
    ['UTF-16 with tabs', iconv.encode('\uFEFFControl_ID\tSeverity\nIAM.1\tHIGH', 'utf16le')],
    [
      'CP932 with a title and more columns',
      iconv.encode(
        'コントロール一覧表,,\n,,\n備考, SEVERITY , Control Id\n"表,\n示",HIGH,ＩＡＭ．１\n,,\n',
        'cp932',
      ),
    ],
    ["the console's download", '"ID","Control Status","Severity"\n"IAM.1","Failed","HIGH"'],
    ['Japanese', iconv.encode('ID,重要度\nIAM.1, 高', 'cp932')],
    ['a total below', 'control_id,severity,checks\nIAM.1,HIGH,3\nTotal,,3'],
    ['a row number under ID', 'ID,control_id,severity\n1,IAM.1,HIGH'],
    ['semicolons and padding', 'sep=;\ncontrol_id;severity\n IAM.1\u00a0; "HIGH"\n\n'],
  ])('%s', async (_name, content) =>
    expect(await controlsIn(content)).toEqual([{ control_id: 'IAM.1', severity: 'HIGH' }]),
  );

  const control = {
    SecurityControlId: 'IAM.1',
    Title: 'No admins',
    SeverityRating: 'HIGH',
    CustomizableProperties: [],
  };
  const page = (...controls: object[]) => JSON.stringify({ SecurityControlDefinitions: controls }, null, 2);
  test.each<[string, string | Buffer]>([
    ["the CLI's answer", page(control)],
    ['the same from PowerShell, in UTF-16', iconv.encode(`\uFEFF${page(control)}`, 'utf16le')],
    ['pages one after another', page() + page(control)],
    ['a bare array', JSON.stringify([control])],
    ["lines with hubscore's names", '{"control_id":"IAM.1","severity":"HIGH","title":"No admins"}\n'],
    ["PowerShell's enum", page({ ...control, SeverityRating: { Value: 'HIGH' } })],
  ])('as JSON: %s', async (_name, content) =>
    expect(await controlsIn(content)).toEqual([
      { control_id: 'IAM.1', severity: 'HIGH', title: 'No admins' },
    ]),
  );

  test.each([
    [page(control).slice(0, -9), /line \d+, column \d+: the JSON is cut off/],
    [page(), /no controls in its list/],
    [
      page(control, { SecurityControlId: 'IAM.2' }),
      /needs the texts SecurityControlId and SeverityRating, but one record has SecurityControlId$/,
    ],
    ['{"Findings":[]}', /but one record has Findings$/],
  ])('refuses JSON that is no list of controls: %#', (content, message) =>
    expect(controlsIn(content)).rejects.toThrow(message),
  );

  test('may lie in a lake as JSON', async () =>
    expect(
      await readLakeControls(folderStore({ 'reference/securityhub_controls/a.json': page(control) })),
    ).toMatchObject([{ control_id: 'IAM.1' }]));

  test.each(['title', 'Control Title'])('keeps a title as it was typed, under %s', async (header) => {
    expect(
      await controlsIn(`control_id,${header},severity\nIAM.1,"ＭＦＡ（""必須""）, now",HIGH\nIAM.2,,LOW`),
    ).toEqual([
      { control_id: 'IAM.1', severity: 'HIGH', title: 'ＭＦＡ（"必須"）, now' },
      { control_id: 'IAM.2', severity: 'LOW' },
    ]);
  });

  test.each([
    ['check,level\nIAM.1,HIGH', 'no row has the headers control_id and severity'],
    ['id,level\nIAM.1,HIGH', 'no row has the header severity'],
    ['control_id,severity\n"IAM.1,HIGH\nIAM.2,LOW', 'controls.csv, row 2'],
    ['Id,Severity\narn:aws:securityhub:a,HIGH', 'its ids are ARNs'],
    ['control_id,severity\n', 'no controls under the header'],
  ])('refuses %j', (content, message) => expect(controlsIn(content)).rejects.toThrow(message));
});
