import type { JSX } from 'preact';
import type { PageData } from '../../../figures/page-data.js';
import { RULE_SET_NAMES } from '../../../scoring/rules.js';
import { Card } from './parts/card.js';
import { useWords } from './words-context.js';

/** Says in plain words how the figures came about, for a reader who has no manual. */
export function HowCounted({ data }: { data: PageData }): JSX.Element | null {
  const words = useWords();
  const days = data.kind === 'index' ? data.companies.flatMap(({ last }) => last ?? []) : data.days;
  const ageing = data.kind === 'company' ? data.resources?.ageing : undefined;
  if (days.length === 0) return null;
  return (
    <Card id="method" title={words.method}>
      {RULE_SET_NAMES.filter((rules) => days.some((day) => day.rules === rules)).map((rules) => (
        <p>{words.rulesExplained[rules]}</p>
      ))}
      {ageing && <p>{words.agesExplained(ageing.since)}</p>}
      {data.kind === 'index' && <p>{words.index.explained}</p>}
    </Card>
  );
}
