import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import {
  backlogBy,
  filterResources,
  NO_BACKLOG,
  type ResourceView,
} from '../../../../figures/resource-view.js';
import { SEVERITIES } from '../../../../scoring/control-row.js';
import { searchName, useBrowser } from '../browser.js';
import { Card } from '../parts/card.js';
import { boundedText, SeverityTag } from '../parts/scores.js';
import { useWords } from '../words-context.js';
import { ResourceList } from './resource-list.js';

const RATED = SEVERITIES.filter((severity) => severity !== 'unclassified');

/** How much is overdue at each severity. A severity opens to its resources. */
export function Overdue({ resources }: { resources: ResourceView }): JSX.Element {
  const { failing, deadlines } = resources;
  const words = useWords();
  const { address, go } = useBrowser();
  const opened = RATED.find((severity) => severity === address.late);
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
              onClick={() => go({ late: isOpen ? undefined : severity, [searchName('late')]: undefined })}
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
          list="late"
          resources={chosen}
          label={`${words.overdue}: ${words.severities[opened]}`}
          fileName={`overdue-${opened}`}
        />
      )}
    </Card>
  );
}
