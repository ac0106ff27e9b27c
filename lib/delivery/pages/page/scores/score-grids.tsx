import type { JSX } from 'preact';
import { ALL_REGIONS } from '../../../../changes/coverage.js';
import { type AccountFigures, lowestFirst, type StandardFigures } from '../../../../figures/scores.js';
import { SEVERITIES } from '../../../../scoring/control-row.js';
import { ACCOUNT_DECIMALS, formatScore } from '../../../../scoring/percent.js';
import { standardName } from '../../../../words/standards.js';
import { Card } from '../parts/card.js';
import { AccountLabel } from '../parts/labels.js';
import { ScoreCell, SHADE_STEPS, SmallScoreCell } from '../parts/scores.js';
import { useShowMore } from '../parts/show-more.js';
import { Table } from '../parts/table.js';
import { useWords } from '../words-context.js';

/** With more, each region gets a narrow column, so that all of them fit a screen and a sheet of A4. */
const MOST_REGIONS_IN_FULL = 5;

export function HeatMap({
  accounts,
  whenEmpty,
}: {
  accounts: readonly AccountFigures[];
  whenEmpty: string;
}): JSX.Element {
  const words = useWords();
  const regions = [
    ...new Set(accounts.flatMap(({ regions: own, silent = [] }) => [...own.keys(), ...silent])),
  ]
    .filter((region) => region !== ALL_REGIONS)
    .sort();
  const isWide = regions.length > MOST_REGIONS_IN_FULL;
  const [shown, more] = useShowMore(
    accounts.toSorted(
      (left, right) =>
        Number(isSilent(right)) - Number(isSilent(left)) || lowestFirst(left.tally, right.tally),
    ),
    { first: 20, more: 200, printed: Infinity },
  );
  const legend = (
    <ul class="legend" aria-hidden="true">
      {[0, ...SHADE_STEPS].map((step, shade) => (
        <li class={`shade-${shade}`}>{step === 0 ? `< ${SHADE_STEPS[0] ?? ''}` : `≥ ${step}`}</li>
      ))}
    </ul>
  );
  return (
    <Card id="heat-map" title={words.heatMap} hint={words.heatMapHint} tools={legend}>
      {accounts.length === 0 ? (
        <p class="empty">{whenEmpty}</p>
      ) : (
        <Table
          class={isWide ? 'grid wide' : 'grid'}
          label={words.heatMap}
          headers={[words.fields.account_id, words.overall, ...regions]}
        >
          {shown.map(({ account, tally, regions: own, silent }) => (
            <tr>
              <th scope="row">
                <AccountLabel id={account} />
              </th>
              {isSilent({ regions: own, silent }) ? (
                <MissingCell />
              ) : (
                <ScoreCell tally={tally} exact={formatScore(tally, ACCOUNT_DECIMALS)} />
              )}
              {regions.map((region) =>
                silent?.includes(region) || silent?.includes(ALL_REGIONS) ? (
                  <MissingCell isSmall={isWide} />
                ) : isWide ? (
                  <SmallScoreCell tally={own.get(region)} place={region} />
                ) : (
                  <ScoreCell tally={own.get(region)} />
                ),
              )}
            </tr>
          ))}
        </Table>
      )}
      {more}
    </Card>
  );
}

function isSilent({ regions, silent }: Pick<AccountFigures, 'regions' | 'silent'>): boolean {
  return silent !== undefined && regions.size === 0;
}

function MissingCell({ isSmall = false }: { isSmall?: boolean }): JSX.Element {
  const { missing } = useWords();
  return (
    <td class={isSmall ? 'shade small missing' : 'shade missing'} title={missing}>
      {isSmall ? '?' : missing}
    </td>
  );
}

export function Standards({
  standards,
  hasSeverities,
  whenEmpty,
}: {
  standards: readonly StandardFigures[];
  hasSeverities: boolean;
  whenEmpty: string;
}): JSX.Element {
  const words = useWords();
  const severities = SEVERITIES.filter(
    (severity) => hasSeverities && standards.some((standard) => standard.severities.has(severity)),
  );
  const headers = [
    words.fields.standard_id,
    words.overall,
    ...severities.map((severity) => words.severities[severity]),
  ];
  const hasUnratedPass = standards.some(
    (standard) => (standard.severities.get('unclassified')?.passed ?? 0) > 0,
  );
  const hint = !hasSeverities ? words.noSeverities : hasUnratedPass && words.unratedPasses;
  const title = hasSeverities ? words.standards : words.standardsOnly;
  return (
    <Card id="standards" title={title} hint={hint}>
      {standards.length === 0 ? (
        <p class="empty">{whenEmpty}</p>
      ) : (
        <Table class="grid" label={title} headers={headers}>
          {standards.map(({ standard, tally, severities: own }) => (
            <tr>
              <th scope="row" class="free-text">
                {standardName(standard) || words.noStandard}
              </th>
              <ScoreCell tally={tally} />
              {severities.map((severity) => (
                <ScoreCell tally={own.get(severity)} />
              ))}
            </tr>
          ))}
        </Table>
      )}
    </Card>
  );
}
