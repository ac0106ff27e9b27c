import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { RESOURCE_CHANGES, type ResourceChange } from '../../../../changes/failure-life.js';
import { compareText } from '../../../../collections.js';
import {
  filterResources,
  type ListedResource,
  resourceCount,
  type ResourceSet,
} from '../../../../figures/resource-view.js';
import { controlUrl } from '../../../../words/standards.js';
import { useBrowser } from '../browser.js';
import { Card } from '../parts/card.js';
import { ControlLink, useLabels } from '../parts/labels.js';
import { boundedText } from '../parts/scores.js';
import { Switch } from '../parts/tools.js';
import { useWords } from '../words-context.js';
import { ResourceList } from './resource-list.js';

const PRINTED_RESOURCES = 100;

export function FailingResources({ failing }: { failing: ResourceSet }): JSX.Element {
  const words = useWords();
  const isOverdueOnly = useBrowser().address.overdue !== undefined;
  const chosen = useMemo(
    () => (isOverdueOnly ? filterResources(failing, (each) => each.overdue) : failing),
    [failing, isOverdueOnly],
  );
  const title = isOverdueOnly ? words.overdueResources : words.failingResources;
  return (
    <Card
      id="resources"
      title={`${title}: ${boundedText(resourceCount(chosen))}`}
      hint={words.worstFirst}
      listsResources
    >
      <ResourceList
        list="resources"
        resources={chosen}
        label={title}
        fileName={isOverdueOnly ? 'overdue' : 'resources'}
        sizes={{ first: 25, more: 100, printed: PRINTED_RESOURCES }}
      >
        <Switch name="overdue" label={words.overdueOnly} />
      </ResourceList>
    </Card>
  );
}

export function ControlResources({
  control,
  failing,
}: {
  control: string;
  failing: ResourceSet;
}): JSX.Element {
  const words = useWords();
  const own = useMemo(() => {
    const { listed, ...rest } = filterResources(failing, (each) => each.control_id === control);
    return { ...rest, listed: listed.toSorted((left, right) => right.row.age_days - left.row.age_days) };
  }, [failing, control]);
  return (
    <ResourceList
      resources={own}
      label={`${words.failingResources}: ${control}`}
      list="control"
      fileName={control}
      isOfOneControl
    >
      {controlUrl(control) && <ControlLink id={control} text={words.howToFix} />}
    </ResourceList>
  );
}

/** A card for each kind of change, so that a list, and its export, hold what its heading says. */
export function ResourceChanges({
  changes,
  isFollowed,
}: {
  changes: Readonly<Record<ResourceChange, ResourceSet>>;
  isFollowed: boolean;
}): JSX.Element {
  const { since } = useLabels();
  const words = useWords();
  const always: ResourceChange[] = ['began', isFollowed ? 'fixed' : 'stopped'];
  return (
    <>
      {RESOURCE_CHANGES.filter((change) => always.includes(change) || !isEmpty(changes[change])).map(
        (change) => (
          <ListCard
            key={change}
            id={change === 'suppressed' ? 'newly-suppressed' : change}
            resources={changes[change]}
            label={words.resourceChanges[change]}
            hint={[since, words.changeHints[change]].join(' · ')}
          />
        ),
      )}
    </>
  );
}

function isEmpty({ count, uncertain }: ResourceSet): boolean {
  return count + uncertain.length === 0;
}

export function SuppressedResources({ suppressed }: { suppressed: ResourceSet }): JSX.Element {
  const words = useWords();
  return (
    <ListCard id="suppressed" resources={suppressed} label={words.suppressed} hint={words.suppressedHint} />
  );
}

/** Those that end first come first. */
export function AcceptedResources({ accepted }: { accepted: ResourceSet }): JSX.Element {
  const words = useWords();
  const byEnd = useMemo(() => {
    const endOf = ({ row }: ListedResource): string => row.accepted_until ?? '';
    return {
      ...accepted,
      listed: accepted.listed.toSorted((left, right) => compareText(endOf(left), endOf(right))),
    };
  }, [accepted]);
  return <ListCard id="accepted" resources={byEnd} label={words.acceptedRisks} hint={words.acceptedHint} />;
}

interface ListCardProps {
  readonly id: string;
  readonly resources: ResourceSet;
  readonly label: string;
  readonly hint?: string;
}

function ListCard({ id, resources, label, hint }: ListCardProps): JSX.Element {
  const words = useWords();
  return (
    <Card id={id} title={`${label}: ${boundedText(resourceCount(resources))}`} hint={hint} listsResources>
      {isEmpty(resources) ? (
        <p class="hint">{words.none}</p>
      ) : (
        <ResourceList list={id} resources={resources} label={label} fileName={id} sizes={{ first: 5 }} />
      )}
    </Card>
  );
}
