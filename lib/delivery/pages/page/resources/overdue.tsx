import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import {
  backlogBy,
  filterResources,
  NO_BACKLOG,
  type ResourceView,
} from '../../../../figures/resource-view.js';
import { SEVERITIES, type Severity } from '../../../../scoring/control-row.js';
import { boundedText, Card, SeverityTag } from '../parts.js';
import { useWords } from '../words-context.js';
import { ResourceList } from './resource-list.js';

const RATED = SEVERITIES.filter((severity) => severity !== 'unclassified');

/** How much is overdue at each severity. A severity opens to its resources. */
export function Overdue({ resources }: { resources: ResourceView }): JSX.Element {
  const { failing, deadlines } = resources;
  const words = useWords();
  const [opened, setOpened] = useState<Severity>();
  const backlogs = useMemo(() => backlogBy(failing, 'severity'), [failing]);
  const chosen = useMemo(
    () => opened && filterResources(failing, (each) => each.overdue && each.severity === opened),
    [failing, opened],
  );
  return (
    <Card id="overdue" title={words.overdue} hint={words.overdueHint}>
      <div class="tiles">
        {RATED.map((severity) => {
          const { failing: all, overdue } = backlogs.get(severity) ?? NO_BACKLOG;
          const isOpen = severity === opened;
          return (
            <button
              type="button"
              name={severity}
              aria-expanded={isOpen}
              onClick={() => setOpened(isOpen ? undefined : severity)}
            >
              <SeverityTag severity={severity} />
              <span>
                <strong class={overdue.count > 0 ? 'bad' : undefined}>{boundedText(overdue)}</strong>{' '}
                <span>{words.ofFailing(boundedText(all))}</span>
              </span>
              <small class="hint">{words.deadline(deadlines[severity])}</small>
            </button>
          );
        })}
      </div>
      {opened && chosen && (
        <ResourceList
          resources={chosen}
          label={`${words.overdue}: ${words.severities[opened]}`}
          fileName={`overdue-${opened}`}
        />
      )}
    </Card>
  );
}
