import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatScore, REGION_DECIMALS } from '../../../scoring/percent.js';
import type { View } from '../view.js';
import { Card, ControlLink, SeverityTag, Table, useFirst } from './parts.js';
import { useWords } from './words/context.js';

export function FixFirst({ view, whenEmpty }: { view: View; whenEmpty: string }): JSX.Element {
  const words = useWords();
  const [isByGain, setByGain] = useState(false);
  const [fixes, more] = useFirst(
    isByGain ? view.fixes.toSorted((left, right) => right.gain - left.gain) : view.fixes,
  );
  const ranking = (
    <label class="inline needs-script">
      {words.rankBy}
      <select name="ranking" onChange={({ currentTarget }) => setByGain(currentTarget.selectedIndex === 1)}>
        <option>{words.fields.severity}</option>
        <option>{words.gain}</option>
      </select>
    </label>
  );
  return (
    <Card id="fix-first" title={words.fixFirst} hint={words.fixFirstHint} tools={ranking}>
      {fixes.length === 0 ? (
        <p class="empty">{whenEmpty}</p>
      ) : (
        <Table
          label={words.fixFirst}
          headers={[words.control, words.fields.severity, `#${words.accounts}`, `#${words.gain}`]}
        >
          {fixes.map(({ control, severity, accounts, gain }) => (
            <tr>
              <th scope="row">
                <ControlLink id={control} />
              </th>
              <td>
                <SeverityTag severity={severity} />
              </td>
              <td class="number">{accounts}</td>
              <td class="number">
                <strong>
                  +
                  {Number(formatScore({ passed: gain, total: view.tally.total }, REGION_DECIMALS)).toFixed(
                    REGION_DECIMALS,
                  )}
                </strong>
              </td>
            </tr>
          ))}
        </Table>
      )}
      {more}
    </Card>
  );
}
