import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { type Backlog, backlogBy, NO_BACKLOG } from '../../../../figures/resource-view.js';
import { type Fix, pointsGained } from '../../../../figures/scores.js';
import type { View } from '../../../../figures/view.js';
import { thousands } from '../../../../wording.js';
import { searchName, useBrowser } from '../browser.js';
import { Card } from '../parts/card.js';
import { ControlLink, ControlTitle } from '../parts/labels.js';
import { boundedText, SeverityTag } from '../parts/scores.js';
import { useShowMore } from '../parts/show-more.js';
import { Count, Disclosure, Table } from '../parts/table.js';
import { ControlResources } from '../resources/cards.js';
import { useWords } from '../words-context.js';

export function FixFirst({ view, whenEmpty }: { view: View; whenEmpty: string }): JSX.Element {
  const words = useWords();
  const { address, go } = useBrowser();
  const isByGain = address.rank === 'points';
  const ranked = isByGain ? view.fixes.toSorted((left, right) => right.gain - left.gain) : view.fixes;
  const opened = ranked.findIndex(({ control }) => control === address.control);
  const [fixes, more] = useShowMore(ranked, { printed: Infinity, opened });
  const failing = view.resources?.failing;
  const backlogs = useMemo(() => failing && backlogBy(failing, 'control_id'), [failing]);
  const ranking = (
    <label class="inline needs-script">
      {words.rankBy}
      <select
        name="ranking"
        onChange={({ currentTarget }) =>
          go({ rank: currentTarget.selectedIndex === 1 ? 'points' : undefined })
        }
      >
        <option selected={!isByGain}>{words.fields.severity}</option>
        <option selected={isByGain}>{words.gain}</option>
      </select>
    </label>
  );
  return (
    <Card id="fix-first" title={words.fixFirst} hint={words.fixFirstHint} tools={ranking}>
      {address.control !== undefined && opened === -1 && (
        <p class="not-there hint doubt">{words.notThere(address.control)}</p>
      )}
      {fixes.length === 0 ? (
        <p class="empty">{whenEmpty}</p>
      ) : (
        <Table
          class="wrapping"
          label={words.fixFirst}
          headers={[
            words.control,
            words.fields.severity,
            `#${words.accounts}`,
            ...(failing ? [`#${words.resources}`, `#${words.overdue}`] : []),
            `#${words.gain}`,
          ]}
        >
          {fixes.map((fix) => (
            <FixRow
              key={fix.control}
              fix={fix}
              view={view}
              backlog={backlogs?.get(fix.control) ?? NO_BACKLOG}
            />
          ))}
        </Table>
      )}
      {more}
    </Card>
  );
}

/** A control, which opens to its failing resources. */
function FixRow({ fix, view, backlog }: { fix: Fix; view: View; backlog: Backlog }): JSX.Element {
  const words = useWords();
  const { control } = fix;
  const { address, go } = useBrowser();
  const isOpen = address.control === control;
  const toggle = (): void =>
    go({ control: isOpen ? undefined : control, [searchName('control')]: undefined });
  const failing = view.resources?.failing;
  return (
    <>
      <tr class={isOpen ? 'open' : undefined}>
        <th scope="row" class="control">
          {failing ? (
            <Disclosure isOpen={isOpen} onClick={toggle}>
              <span class="id">{control}</span>
              <ControlTitle id={control} />
            </Disclosure>
          ) : (
            <>
              <ControlLink id={control} /> <ControlTitle id={control} />
            </>
          )}
        </th>
        <td>
          <SeverityTag severity={fix.severity} />
        </td>
        <Count label={words.accounts}>{thousands(fix.accounts)}</Count>
        {failing && <Count label={words.resources}>{boundedText(backlog.failing)}</Count>}
        {failing && <Count label={words.overdue}>{boundedText(backlog.overdue)}</Count>}
        <Count label={words.gain}>
          <strong>{pointsGained(fix, view.tally)}</strong>
        </Count>
      </tr>
      {isOpen && failing && (
        <tr class="opened">
          <td colSpan={6}>
            <ControlResources control={control} failing={failing} />
          </td>
        </tr>
      )}
    </>
  );
}
