export const RULE_SET_NAMES = ['classic', 'aws'] as const;
export type RuleSetName = (typeof RULE_SET_NAMES)[number];

/** The five choices in which rule sets differ. docs/scoring.md has an example of each. */
export interface RuleSet {
  readonly dropArchived: 'beforeDeduplication' | 'afterDeduplication';
  readonly countUnder: 'firstStandard' | 'eachStandard';
  readonly noDataControls: 'counted' | 'leftOut';
  readonly regionTotal: Total;
  /** Of all that spans regions: an account, a company, and a company's standard. */
  readonly overallTotal: Total;
}

/** A control row is one control under one standard in one region. */
export type Total = 'controlRows' | 'distinctControls';

export const RULE_SETS: Readonly<Record<RuleSetName, RuleSet>> = {
  classic: {
    dropArchived: 'beforeDeduplication',
    countUnder: 'firstStandard',
    noDataControls: 'counted',
    regionTotal: 'controlRows',
    overallTotal: 'controlRows',
  },
  aws: {
    dropArchived: 'afterDeduplication',
    countUnder: 'eachStandard',
    noDataControls: 'leftOut',
    regionTotal: 'distinctControls',
    overallTotal: 'distinctControls',
  },
};
