import { createRequire } from 'node:module';
import path from 'node:path';

/** A file of this package, whether the code runs from source, from a bundle or from someone's node_modules. */
export function packageFile(relativePath: string): string {
  return path.join(
    path.dirname(createRequire(import.meta.url).resolve('hubscore/package.json')),
    relativePath,
  );
}
