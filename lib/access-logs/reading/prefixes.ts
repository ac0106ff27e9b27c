import { BadLine } from '../formats/log-format.js';

const ZONE = String.raw`(?:Z|[+-]\d\d:?\d\d)`;
const CLOCK = String.raw`\d\d:\d\d:\d\d(?:[.,]\d+)?`;
const TIME = String.raw`\d{4}-\d\d-\d\d[T ]${CLOCK}${ZONE}?`;
const SYSLOG_TIME = String.raw`(?:[A-Z][a-z]{2}|\d\d?月) [ \d]?\d ${CLOCK}`;
/** Its outputs `short-full`, `short-unix` and `short-monotonic`. */
const JOURNAL_TIME = String.raw`[A-Z][a-z]{2} ${TIME} [A-Z]+|\d{10}\.\d{6}|\[ *\d+\.\d{6}\]`;
const COLOUR = String.raw`(?:\x1b\[[\d;]*m)?`;
const PRIORITY = String.raw`<\d{1,3}>`;

/** What collectors put before a line. Each is told by its form, never by where the line seems to start. */
const PREFIX = new RegExp(
  `^(?:${[
    String.raw`${TIME} std(?:out|err) ([FP]) `, // Kubernetes' container runtimes
    String.raw`(?:${PRIORITY})?(?:${SYSLOG_TIME}|${JOURNAL_TIME}|${TIME}) (?:[\w.:-]+ )?[\w./@-]+(?:\[\d+\])?: +`, // syslog, journalctl
    String.raw`${PRIORITY}1 (?:\S+ ){5}(?:-|(?:\[[^\]]*\])+) \uFEFF?`, // RFC 5424
    String.raw`\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}000\+00:00 (?![\d.]+ )\w+[./-][\w./$[\]-]+ `, // aws logs tail, with the stream
    String.raw`(?:${TIME}|\[${TIME}\]):?[ \t]+`,
    String.raw`${COLOUR}[\w.-]+ +\|${COLOUR} ${COLOUR}`, // docker compose logs
    String.raw`\[pod/[^\]\s]+\] `, // kubectl logs --prefix
  ].join('|')})`,
);
const MOST_PREFIXES = 3;

/** The line as the server wrote it. */
export function withoutPrefixes(line: string): string {
  let rest = line;
  for (let count = 0; count < MOST_PREFIXES; count++) {
    const prefix = PREFIX.exec(rest);
    if (prefix === null) break;
    if (prefix[1] === 'P') throw partOfLine();
    rest = rest.slice(prefix[0].length);
  }
  return rest;
}

export function partOfLine(): BadLine {
  return new BadLine('only a part of a line, which the container runtime split');
}
