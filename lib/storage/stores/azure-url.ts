import { UsageError } from '../../errors.js';

export interface AzureAddress {
  /** The container's URL on the Blob endpoint, which serves Data Lake accounts too. */
  readonly containerUrl: string;
  readonly path: string;
  readonly sas: string | undefined;
  /** Whether the host is Azure's own, and so may be shown the caller's token. */
  readonly isAzureHost: boolean;
}

const AZURE_HOST = /\.(blob|dfs)\.core\.(windows\.net|chinacloudapi\.cn|usgovcloudapi\.net)$/;
/** Emulators have the account in the path instead of the host. */
const EMULATOR_HOST = /^(localhost|[\d.]+|\[.*\])$/;

export function parseAzureUrl(text: string): AzureAddress {
  // No error here repeats the URL, which may hold a SAS.
  const problem = new UsageError(
    'An Azure location is abfss://container@account.dfs.core.windows.net/path or https://account.blob.core.windows.net/container/path',
  );
  if (!URL.canParse(text)) throw problem;
  const url = new URL(text);
  const isAbfs = url.protocol.startsWith('abfs');
  const segments = url.pathname.split('/').slice(1);
  const container = isAbfs ? [url.username] : segments.splice(0, EMULATOR_HOST.test(url.hostname) ? 2 : 1);
  if (container.includes('')) throw problem;
  const host = url.host.replace('.dfs.core.', '.blob.core.');
  return {
    containerUrl: `${isAbfs ? 'https:' : url.protocol}//${host}/${container.join('/')}`,
    path: segments.join('/').replace(/(%[0-9a-f]{2})+/gi, decodeURIComponent),
    sas: url.search.slice(1) || undefined,
    isAzureHost: AZURE_HOST.test(url.hostname),
  };
}
