const UNSUPPORTED: readonly (readonly [name: string, line: RegExp])[] = [
  ['Classic Load Balancer logs', /^\d{4}-\d\d-\d\dT\S+ \S+ \S+:\d+ \S+ (-?[\d.]+ ){3}/],
  ['S3 server access logs', /^\S+ \S+ \[\d\d\/\w{3}\/\d{4}:[^\]]+\] \S+ \S+ \S+ [A-Z][A-Z\d_]*\.[A-Z]/],
  ['IIS logs', /^#Software: Microsoft|^#Fields:.* (s-ip|s-port|s-sitename|s-computername|cs-username)( |$)/],
  ["W3C logs other than CloudFront's", /^#Software:|^#Fields:.* (cs-uri|[cs]-dns|bytes)( |$)/],
  ['CloudFront real-time logs', /^\d{10}\.\d{3}\t/],
];

/** Why a line cannot be read, if it is of a format that is known and has no table. */
export function unsupportedReason(line: string): string | undefined {
  const name = UNSUPPORTED.find(([, pattern]) => pattern.test(line))?.[0];
  return name && `${name} are not supported`;
}
