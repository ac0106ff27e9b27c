import type { JSX } from 'preact';
import { SEVERITIES } from '../../../scoring/control-row.js';
import { ACCOUNT_DECIMALS, formatScore } from '../../../scoring/percent.js';
import type { Tally } from '../../../scoring/tally.js';
import type { AccountFigures, StandardFigures } from '../figures.js';
import { standardName } from '../standards.js';
import { Card, ScoreCell, SHADE_STEPS, Table } from './parts.js';
import { useWords } from './words/context.js';

export function HeatMap({
  accounts,
  whenEmpty,
}: {
  accounts: readonly AccountFigures[];
  whenEmpty: string;
}): JSX.Element {
  const words = useWords();
  const regions = [...new Set(accounts.flatMap((account) => [...account.regions.keys()]))].sort();
  const share = ({ passed, total }: Tally): number => (total === 0 ? 2 : passed / total);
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
          class="grid"
          label={words.heatMap}
          headers={[words.fields.account_id, words.overall, ...regions]}
        >
          {accounts
            .toSorted((left, right) => share(left.tally) - share(right.tally))
            .map(({ account, tally, regions: own }) => (
              <tr>
                <th scope="row">{account}</th>
                <ScoreCell tally={tally} exact={formatScore(tally, ACCOUNT_DECIMALS)} />
                {regions.map((region) => (
                  <ScoreCell tally={own.get(region)} />
                ))}
              </tr>
            ))}
        </Table>
      )}
    </Card>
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
  const hint = !hasSeverities ? words.noSeverities : hasUnratedPass ? words.unratedPasses : undefined;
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
