import { type ComponentChildren, Fragment, type JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { type Framework, frameworksOf } from '../../../../figures/frameworks.js';
import { search, searchText } from '../../../../figures/search.js';
import { type Status, STATUSES } from '../../../../scoring/control-row.js';
import { type JudgedRequirement, requirementName } from '../../../../scoring/requirements.js';
import { searchName, useBrowser, useSearch } from '../browser.js';
import { Card } from '../parts/card.js';
import { ControlLink, ControlTitle } from '../parts/labels.js';
import { StatusCounts, StatusTag } from '../parts/scores.js';
import { useShowMore } from '../parts/show-more.js';
import { Disclosure, Table } from '../parts/table.js';
import { SearchBox, Switch } from '../parts/tools.js';
import { useWords } from '../words-context.js';

const ROWS = { first: 25, more: 500 };
const FIELDS = new Map(['control', 'コントロール'].map((name) => [name, [2]]));
const CONTROLS_NAMED = 3;

interface FrameworksProps {
  readonly requirements: readonly JudgedRequirement[];
  readonly note?: string | false;
  /** Whether findings are missing, so that what does not fail here may fail there. */
  readonly isIncomplete: boolean;
  /** What a requirement opens to. */
  readonly detailOf: (requirement: JudgedRequirement) => JSX.Element;
}

/** Each framework with its requirements, of which the address may open one. */
export function Frameworks({ requirements, note, ...ofEach }: FrameworksProps): JSX.Element {
  const { requirements: words, filteredTo, notThere } = useWords();
  const [query] = useSearch('requirements');
  const { failed, requirement: opened } = useBrowser().address;
  const isNarrowed = query.trim() !== '' || failed !== undefined;
  const frameworks = useMemo(() => frameworksOf(requirements), [requirements]);
  const found = frameworks
    .map((framework) => ({
      framework,
      rows: search(framework.rows, query, { textOf, fields: FIELDS }).filter(
        ({ status }) => failed === undefined || status === 'FAILED',
      ),
    }))
    .filter(({ rows }) => rows.length > 0);
  return (
    <Card id="requirements" title={words.title} hint={[words.caution, note].filter(Boolean).join(' ')}>
      {frameworks.length > 0 && (
        <div class="tools needs-script">
          <SearchBox list="requirements" label={words.title} hint={words.searchHint} />
          <Switch name="failed" label={words.failingOnly} />
        </div>
      )}
      {isNarrowed && (
        <p class="hint on-paper">
          {filteredTo([query, failed && words.failingOnly].filter(Boolean).join(' · '))}
        </p>
      )}
      {opened !== undefined && !requirements.some((row) => requirementName(row) === opened) && (
        <p class="not-there hint doubt">{notThere(opened)}</p>
      )}
      {found.length === 0 && <p class="empty">{frameworks.length > 0 ? words.noMatch : words.none}</p>}
      {found.map(({ framework, rows }) => (
        <FrameworkList key={framework.name} framework={framework} rows={rows} {...ofEach} />
      ))}
    </Card>
  );
}

function textOf({ framework, requirement, controls }: JudgedRequirement): string {
  const ids = controls.map(({ control_id }) => control_id);
  return searchText([
    `${framework} ${requirement}`,
    requirementName({ framework, requirement }),
    ids.join(' '),
  ]);
}

interface ListProps extends Pick<FrameworksProps, 'detailOf' | 'isIncomplete'> {
  readonly framework: Framework<JudgedRequirement>;
  /** Those of its requirements that the reader's search found. */
  readonly rows: readonly JudgedRequirement[];
}

function FrameworkList({ framework, rows, detailOf, isIncomplete }: ListProps): JSX.Element {
  const { requirements: words, incomplete } = useWords();
  const { address, go } = useBrowser();
  const opened = rows.findIndex((row) => requirementName(row) === address.requirement);
  const [shown, more] = useShowMore(rows, { ...ROWS, opened });
  const name = framework.name || words.noFramework;
  const open = (row?: JudgedRequirement): void =>
    go({ requirement: row && requirementName(row), [searchName('requirement')]: undefined });
  return (
    <div class="framework">
      <h3>{name}</h3>
      <StatusCounts statuses={framework.statuses} />
      <Table class="wrapping" label={name} headers={[words.requirement, words.status, words.controls]}>
        {shown.map((row, index) => (
          <Fragment key={row.requirement}>
            <tr class={index === opened ? 'open' : undefined}>
              <th scope="row" class="requirement">
                <Disclosure
                  isOpen={index === opened}
                  onClick={() => open(index === opened ? undefined : row)}
                >
                  <span class="id">{row.requirement}</span>
                </Disclosure>
              </th>
              <td>
                <StatusTag status={row.status} />
                {isIncomplete && row.status !== 'FAILED' && <small class="change doubt">{incomplete}</small>}
              </td>
              <td class="free-text controls">
                {index === opened ? (
                  <small>
                    {name} · {words.caution}
                  </small>
                ) : (
                  <FirstControls {...row} />
                )}
              </td>
            </tr>
            {index === opened && (
              <tr class="opened">
                <td colSpan={3}>{detailOf(row)}</td>
              </tr>
            )}
          </Fragment>
        ))}
      </Table>
      {more}
    </div>
  );
}

/** Those that keep it from passing come first. */
function FirstControls({ controls }: Pick<JudgedRequirement, 'controls'>): JSX.Element {
  const words = useWords();
  const rest = controls.length - CONTROLS_NAMED;
  return (
    <>
      {controls
        .toSorted((left, right) => STATUSES.indexOf(left.status) - STATUSES.indexOf(right.status))
        .slice(0, CONTROLS_NAMED)
        .map(({ control_id }) => (
          <small>
            <bdi>{control_id}</bdi> <ControlTitle id={control_id} />
          </small>
        ))}
      {rest > 0 && <small class="hint">{words.digest.more(rest)}</small>}
    </>
  );
}

interface ControlProps {
  readonly control_id: string;
  readonly status: Status;
  /** How many resources fail it, as text, if any do. */
  readonly failures: string | false;
  readonly accepted: number;
  /** Those resources. */
  readonly children: ComponentChildren;
}

/** One of an open requirement's controls. */
export function RequirementControl({
  control_id,
  status,
  failures,
  accepted,
  children,
}: ControlProps): JSX.Element {
  const words = useWords().requirements;
  return (
    <div class="requirement-control">
      <h4>
        <StatusTag status={status} /> <ControlLink id={control_id} /> <ControlTitle id={control_id} />
      </h4>
      {failures && (
        <>
          <p class="hint">
            {words.failures(failures)}
            {accepted > 0 && ` · ${words.accepted(accepted)}`}
          </p>
          {children}
        </>
      )}
    </div>
  );
}
