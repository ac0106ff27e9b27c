import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { build, type BuildOptions } from 'esbuild';

const FOR_NODE: BuildOptions = {
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  // CommonJS dependencies call require(), which an ES module lacks.
  banner: {
    js: "import{createRequire as makeRequire}from'node:module';const require=makeRequire(import.meta.url);",
  },
};

/** Split, so that each command loads only its own code. Small packages load faster from inside the bundle. */
const CLI: BuildOptions = {
  ...FOR_NODE,
  entryPoints: { hubscore: 'bin/hubscore.ts', 'logs-worker': 'lib/cli/local/logs-worker.ts' },
  outdir: 'dist/cli',
  splitting: true,
  external: ['@aws-sdk/*', '@azure/*', '@duckdb/node-bindings', 'mysql2'],
};

/** The script and the styles that go inside every dashboard page. */
const PAGE: BuildOptions = {
  entryPoints: {
    script: 'lib/delivery/dashboard/page/start.tsx',
    styles: 'lib/delivery/dashboard/page/styles.css',
  },
  outdir: 'dist/dashboard',
  minify: true,
  target: 'es2022',
  alias: { 'csv-stringify/sync': 'csv-stringify/browser/esm/sync' },
};

/** The constructs, for other people's CDK apps. */
const CONSTRUCTS: BuildOptions = {
  ...FOR_NODE,
  entryPoints: ['lib/infra/index.ts'],
  outfile: 'dist/constructs/index.js',
  external: ['aws-cdk-lib', 'constructs', 'zod'],
};

/** Self-contained, SDK included, so that what runs on AWS is what was tested. */
function lambda(file: string): BuildOptions {
  return {
    ...FOR_NODE,
    entryPoints: [`lambdas/${file}`],
    outfile: `dist/lambdas/${path.parse(file).name}/index.mjs`,
    minifyWhitespace: true,
    minifySyntax: true,
  };
}

/** Returns the files that went into the bundle. */
async function bundle(options: BuildOptions): Promise<string[]> {
  const { metafile } = await build({ ...options, bundle: true, logLevel: 'warning', metafile: true });
  return Object.keys(metafile.inputs);
}

/** The bundles hold other people's code, whose licences have to travel with it. */
async function writeLicences(inputs: readonly string[]): Promise<void> {
  const folders = new Set(
    inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const sections = [...folders].sort().map(async (folder) => {
    const file = (await readdir(folder)).find((name) => /^licen[cs]e/i.test(name));
    const text =
      file === undefined
        ? 'See the package for its licence.'
        : await readFile(path.join(folder, file), 'utf8');
    return `# ${folder.replace(/^.*node_modules\//, '')}\n\n${text.trim()}\n`;
  });
  await writeFile('dist/THIRD-PARTY-LICENCES.txt', (await Promise.all(sections)).join('\n'));
}

await rm('dist/cli', { recursive: true, force: true });
const inputs = await Promise.all(
  [CLI, PAGE, CONSTRUCTS, ...(await readdir('lambdas')).map(lambda)].map(bundle),
);
await writeLicences(inputs.flat());
