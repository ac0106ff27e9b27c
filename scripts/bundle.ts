import { appendFile, cp, readdir, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { build, type BuildOptions, context, type Plugin } from 'esbuild';
import { licenceNotices } from './licence-notices.js';

const ZSTD = 'node_modules/@structured-world/structured-zstd/';

/** `z` holds zod's messages in every language, a third of its size, and only the English ones are used. */
const withoutZodLocales: Plugin = {
  name: 'without-zod-locales',
  setup(build): void {
    build.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

/** For a bundle that reads the table of deliveries and makes none. Their code would more than double its size. */
const withoutDeliveries: Plugin = {
  name: 'without-deliveries',
  setup(build): void {
    build.onResolve({ filter: /^\.\/\w+\/deliver\.js$/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { external: true } : null,
    );
  },
};

/** The scoring reads only the operator's files, whose one code page of two bytes is Japanese. The others are 400 KB. */
const withoutOtherCodePages: Plugin = {
  name: 'without-other-code-pages',
  setup(build): void {
    build.onResolve({ filter: /^\.\/tables\/(big5|cp9|eucjp|gb)[\w-]*\.json$/ }, () => ({ external: true }));
  },
};

const FOR_NODE: BuildOptions = {
  plugins: [withoutZodLocales],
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
    script: 'lib/delivery/pages/page/start.tsx',
    styles: 'lib/delivery/pages/page/styles/all.css',
    portal: 'lib/portal/portal.css',
  },
  outdir: 'dist/dashboard',
  minify: true,
  charset: 'utf8',
  target: 'es2022',
  alias: { 'csv-stringify/sync': 'csv-stringify/browser/esm/sync' },
};

/** The constructs, for other people's CDK apps. */
const CONSTRUCTS: BuildOptions = {
  ...FOR_NODE,
  plugins: [withoutDeliveries],
  entryPoints: ['lib/infra/index.ts'],
  outfile: 'dist/constructs/index.js',
  external: ['aws-cdk-lib', 'constructs', 'zod'],
};

/** Self-contained, SDK included, so that what runs on AWS is what was tested. */
function lambda(file: string): BuildOptions {
  return {
    ...FOR_NODE,
    plugins: [
      withoutZodLocales,
      ...(file === 'deliver.ts' ? [] : [withoutDeliveries]),
      ...(file === 'score-company.ts' ? [withoutOtherCodePages] : []),
    ],
    entryPoints: [`lambdas/${file}`],
    outfile: `dist/lambdas/${path.parse(file).name}/index.mjs`,
    minifyWhitespace: true,
    minifySyntax: true,
  };
}

/** The zstd decoder looks for its WebAssembly beside the code. */
async function addWebAssembly(
  { outdir, outfile = '' }: BuildOptions,
  inputs: readonly string[],
): Promise<void> {
  if (!inputs.some((file) => file.includes(ZSTD))) return;
  for (const file of ['simd', 'scalar'].map((kind) => `${kind}/structured_zstd_wasm_bg.wasm`))
    await cp(ZSTD + file, path.join(outdir ?? path.dirname(outfile), file));
}

/** Returns the files that went into the bundle. */
async function bundle(options: BuildOptions): Promise<string[]> {
  const { metafile } = await build({ ...options, bundle: true, logLevel: 'warning', metafile: true });
  const inputs = Object.keys(metafile.inputs);
  await addWebAssembly(options, inputs);
  return inputs;
}

for (const folder of ['dist/cli', 'dist/lambdas']) await rm(folder, { recursive: true, force: true });
const [page = [], ...others] = await Promise.all(
  [PAGE, CLI, CONSTRUCTS, ...(await readdir('lambdas')).map(lambda)].map(bundle),
);
await writeFile('dist/THIRD-PARTY-LICENCES.txt', await licenceNotices([page, ...others].flat()));
// A page is handed on by itself, so it carries its own.
const pageLicences = `/*\n${await licenceNotices(page)}*/`;
await appendFile('dist/dashboard/script.js', `${pageLicences}\n`);

// The functions that make pages find their script and styles as the CLI does, in a package of this name around them.
const manifest = { name: 'hubscore', exports: { './package.json': './package.json' } };
for (const folder of ['dist/lambdas/deliver', 'dist/lambdas/portal']) {
  await cp('dist/dashboard', `${folder}/dist/dashboard`, { recursive: true });
  await writeFile(`${folder}/package.json`, JSON.stringify(manifest));
}

if (process.argv.includes('--watch')) {
  for (const options of [CLI, { ...PAGE, footer: { js: pageLicences } }])
    await (await context({ ...options, bundle: true, logLevel: 'info' })).watch();
}
