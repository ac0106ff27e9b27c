/** Of a finding's versions the greatest wins, by these columns in turn. They are all there are, so no tie is left. */
const VERSION_ORDER = [
  'is_eligible',
  'modified_at',
  'format_rank',
  'arrived_at',
  'processed_at',
  'is_archived',
  'is_suppressed',
  'result',
  'severity_rank',
  'account_id',
  'region_id',
  'control_id',
  'standards',
];

/**
 * Keeps one version of each finding. `details` are texts that break the last ties. One that the winner lacks
 * is taken from another version, since one of a company's two tables may not have it.
 */
export function keepByGrouping(details: readonly string[]): string {
  const order = [...VERSION_ORDER, ...details];
  const kept = order.map((column, index) =>
    details.includes(column) ? ownOrAny(`winner[${index + 1}]`, column) : `winner[${index + 1}] AS ${column}`,
  );
  const others = details.map((column) => `, max(${column}) AS any_${column}`);
  return `
  SELECT finding_id, versions, ${kept.join(', ')}
  FROM (
    SELECT finding_id, count(*) AS versions, max(ROW(${order.join(', ')})) AS winner${others.join('')}
    FROM normalised
    GROUP BY finding_id
  ) AS latest`;
}

/** The same rows, more slowly. DuckDB spills a sort to disk, but keeps the rows inside an aggregate in memory. */
export function keepBySorting(details: readonly string[]): string {
  const kept = [...VERSION_ORDER, ...details.map((column) => ownOrAny(column, column))];
  const others = details.map(
    (column) => `\n      max(${column}) OVER (PARTITION BY finding_id) AS any_${column},`,
  );
  return `
  SELECT finding_id, versions, ${kept.join(', ')}
  FROM (
    SELECT *,
      count(*) OVER (PARTITION BY finding_id) AS versions,${others.join('')}
      row_number() OVER (PARTITION BY finding_id ORDER BY ${[...VERSION_ORDER, ...details].join(' DESC, ')} DESC) AS place
    FROM normalised
  ) AS ranked
  WHERE place = 1`;
}

function ownOrAny(own: string, column: string): string {
  return `CASE WHEN ${own} = '' THEN any_${column} ELSE ${own} END AS ${column}`;
}
