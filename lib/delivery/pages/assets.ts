import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { packageFile } from '../../package-file.js';

const assets = new Map<string, string>();

/** A bundled script or style sheet, to go inside a page. */
export async function pageAsset(name: 'script.js' | 'styles.css' | 'portal.css'): Promise<string> {
  // A browser makes every line end a line feed before it checks the script's hash, and some licences have others.
  const asset =
    assets.get(name) ??
    (await readFile(packageFile(`dist/dashboard/${name}`), 'utf8')).replace(/\r\n?/g, '\n');
  assets.set(name, asset);
  return asset;
}

/** Lets only this script run, and nothing be fetched. The worker compresses an .xlsx export. */
export function pagePolicy(script: string): string {
  const hash = createHash('sha256').update(script).digest('base64');
  return `default-src 'none'; img-src data:; worker-src blob:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
}
