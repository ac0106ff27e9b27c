import type { Dialect } from '../../engine/dialect.js';
import { label } from './labels.js';

/** A list of requirements is some hundred bytes, too many to carry with every finding. This stands for it. */
export function requirementsKey(dialect: Dialect): string {
  return `CASE WHEN requirements = '' THEN '' ELSE lower(substr(${dialect.md5('requirements')}, 1, 12)) END`;
}

/** Grain: one row per control and list of requirements, with the list's key and the control's titles. */
export function describeControls(dialect: Dialect, rows: string): string {
  return `
  SELECT
    control_id,
    ${requirementsKey(dialect)} AS requirements_key,
    requirements,
    ${label("coalesce(nullif(listed.title, ''), said.title)")} AS title,
    ${label("coalesce(listed.title_ja, '')")} AS title_ja
  FROM (
    SELECT coalesce(${dialect.trim('control_id')}, '') AS control_id, requirements, ${dialect.trim('title')} AS title
    FROM (SELECT control_id, requirements, max(title) AS title FROM ${rows} GROUP BY 1, 2) AS grouped
  ) AS said
  LEFT JOIN listed ON upper(control_id) = control_key`;
}
