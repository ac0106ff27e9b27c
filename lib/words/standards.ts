const NAMES: Readonly<Record<string, string>> = {
  'ai-security-best-practices': 'AI Security Best Practices',
  'aws-foundational-security-best-practices': 'AWS Foundational Security Best Practices',
  'aws-resource-tagging-standard': 'AWS Resource Tagging',
  'cis-aws-foundations-benchmark': 'CIS AWS Foundations',
  'cri-profile': 'CRI Profile',
  'nist-800-53': 'NIST SP 800-53',
  'nist-800-171': 'NIST SP 800-171',
  'pci-dss': 'PCI DSS',
  'service-managed-aws-control-tower': 'AWS Control Tower',
};

const STANDARD_ID = /^(?:standards|ruleset)\/([\w-]+)\/v\/([\d.]+)$/;

/** A standard that is not known here keeps its id. */
export function standardName(id: string): string {
  const [, slug = '', version = ''] = STANDARD_ID.exec(id) ?? [];
  return Object.hasOwn(NAMES, slug) ? `${NAMES[slug] ?? ''} v${version}` : id;
}

/** What a person may call it: by its id or its name, with its version or without. */
export function standardSpellings(id: string): string[] {
  const [, slug, version = ''] = STANDARD_ID.exec(id) ?? [];
  const name = standardName(id);
  return slug ? [id, name, slug, `${slug}/v/${version}`, name.replace(` v${version}`, '')] : [id];
}

/** The address that AWS's own findings link to. Anything not shaped like a control id gets no link. */
export function controlUrl(id: string): string | undefined {
  const page = /^\d+(\.\d+)+$/.test(id)
    ? `standards-cis-${id}`
    : /^([A-Za-z]\w*\.)+\d+$/.test(id)
      ? id
      : undefined;
  return page && `https://docs.aws.amazon.com/console/securityhub/${page}/remediation`;
}
