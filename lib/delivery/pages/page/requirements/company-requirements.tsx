import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { groupBy } from '../../../../collections.js';
import { type Filters, isInPlace } from '../../../../figures/filters.js';
import type { RequirementIndex } from '../../../../figures/requirement-index.js';
import {
  filterResources,
  resourceCount,
  type ResourceHistory,
  requirementResources,
} from '../../../../figures/resource-view.js';
import { type JudgedRequirement, requirementName } from '../../../../scoring/requirements.js';
import { boundedText } from '../parts/scores.js';
import { ResourceRows, ResourceTools, useFound } from '../resources/resource-list.js';
import { useWords } from '../words-context.js';
import { Frameworks, RequirementControl } from './frameworks.js';

interface Props {
  readonly index: RequirementIndex;
  readonly resources: ResourceHistory | undefined;
  readonly filters: Filters;
}

/** Only filters by place count here: judged by some of its controls, a requirement could pass though it fails. */
export function CompanyRequirements({
  index,
  resources,
  filters,
  isIncomplete,
}: Props & { isIncomplete: boolean }): JSX.Element {
  const words = useWords();
  const { teams, team, account_id, region_id, standard_id, severity } = filters;
  const places = useMemo(
    () => ({ teams, team, account_id, region_id }),
    [teams, team, account_id, region_id],
  );
  const requirements = useMemo(() => index.judge((place) => isInPlace(place, places)), [index, places]);
  return (
    <Frameworks
      requirements={requirements}
      isIncomplete={isIncomplete}
      note={(standard_id ?? severity) !== undefined && words.requirements.ignoresFilters}
      detailOf={(requirement) => (
        <Detail requirement={requirement} index={index} resources={resources} filters={places} />
      )}
    />
  );
}

function Detail({
  requirement,
  index,
  resources,
  filters,
}: Props & { requirement: JudgedRequirement }): JSX.Element {
  const name = requirementName(requirement);
  const failing = useMemo(
    () => requirementResources(resources, index, requirement, filters),
    [resources, index, requirement, filters],
  );
  const found = useFound(failing, 'requirement');
  const foundOf = groupBy(found, ({ row }) => row.control_id);
  return (
    <>
      {failing.count > 0 && <ResourceTools list="requirement" label={name} fileName={name} found={found} />}
      {requirement.controls.map(({ control_id, status }) => {
        const own = filterResources(failing, (each) => each.control_id === control_id);
        return (
          <RequirementControl
            key={control_id}
            control_id={control_id}
            status={status}
            failures={own.count + own.uncertain.length > 0 && boundedText(resourceCount(own))}
            accepted={filterResources(own, (each) => each.accepted).count}
          >
            <ResourceRows
              resources={own}
              found={foundOf.get(control_id) ?? []}
              label={`${name}: ${control_id}`}
              isOfOneControl
              sizes={{ first: 5 }}
            />
          </RequirementControl>
        );
      })}
    </>
  );
}
