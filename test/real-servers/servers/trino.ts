import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { downloadArchive, installOnce, run } from '../../support/tools.js';
import { freePort, startServer } from './process.js';

/** The last server published to Maven Central. */
const VERSION = '476';
const OLDEST_JAVA = 24;

export function trino() {
  return installOnce('trino', VERSION, (folder) => {
    downloadArchive(`io.trino:trino-server:${VERSION}`, folder);
    const archive = `trino-server-${VERSION}.tar.gz`;
    // Its plugins share files through hard links, so all are unpacked before most are dropped.
    run('tar', ['-xzf', archive, '--strip-components=1'], folder);
    const unused = readdirSync(path.join(folder, 'plugin')).filter(
      (name) => !['hive', 'iceberg', 'delta-lake'].includes(name),
    );
    for (const name of [archive, ...unused.map((plugin) => `plugin/${plugin}`)])
      rmSync(path.join(folder, name), { recursive: true });
  });
}

function findJava() {
  const installed = existsSync('/usr/lib/jvm')
    ? readdirSync('/usr/lib/jvm').map((name) => `/usr/lib/jvm/${name}`)
    : [];
  const home = [process.env.JAVA_HOME ?? '', ...installed].find((each) => {
    const release = path.join(each, 'release');
    return (
      existsSync(release) &&
      Number(/JAVA_VERSION="(\d+)/.exec(readFileSync(release, 'utf8'))?.[1]) >= OLDEST_JAVA
    );
  });
  if (home === undefined) throw new Error(`Trino needs Java ${OLDEST_JAVA} or later; set JAVA_HOME to one`);
  return path.join(home, 'bin/java');
}

/** Trino over moto's Glue and S3. As on Athena, one catalog serves Hive, Iceberg and Delta tables. */
export async function startTrino(work: string, moto: string) {
  const home = trino();
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const write = (name: string, lines: string[]) => {
    mkdirSync(path.dirname(path.join(work, name)), { recursive: true });
    writeFileSync(path.join(work, name), lines.join('\n'));
  };
  const aws = [
    ...['region=ap-northeast-1', `endpoint-url=${moto}`, 'aws-access-key=test', 'aws-secret-key=test'].map(
      (line) => `hive.metastore.glue.${line}`,
    ),
    ...[
      'region=ap-northeast-1',
      `endpoint=${moto}`,
      'aws-access-key=test',
      'aws-secret-key=test',
      'path-style-access=true',
    ].map((line) => `s3.${line}`),
    'fs.native-s3.enabled=true',
  ];
  write('etc/catalog/hive.properties', [
    ...[
      'connector.name=hive',
      'hive.metastore=glue',
      'hive.partition-projection-enabled=true',
      'hive.recursive-directories=true',
    ],
    ...[
      'hive.iceberg-catalog-name=iceberg',
      'hive.delta-lake-catalog-name=delta',
      'hive.parquet.time-zone=UTC',
      ...aws,
    ],
  ]);
  write('etc/catalog/iceberg.properties', ['connector.name=iceberg', 'iceberg.catalog.type=glue', ...aws]);
  write('etc/catalog/delta.properties', [
    'connector.name=delta_lake',
    'hive.metastore=glue',
    'delta.enable-non-concurrent-writes=true',
    'delta.register-table-procedure.enabled=true',
    ...aws,
  ]);
  write('etc/config.properties', [
    ...[
      'coordinator=true',
      `http-server.http.port=${port}`,
      `discovery.uri=${url}`,
      'http-server.log.enabled=false',
      'web-ui.enabled=false',
    ],
    ...[
      'node.environment=test',
      'node.bind-ip=127.0.0.1',
      'node.internal-address=127.0.0.1',
      `plugin.dir=${home}/plugin`,
    ],
  ]);
  const options = [
    '-Xmx4g',
    '-XX:+UseSerialGC',
    '-XX:TieredStopAtLevel=1',
    '-Djdk.attach.allowAttachSelf=true',
    '-Duser.timezone=UTC',
    '-Dconfig=etc/config.properties',
  ];
  const command = [findJava(), ...options, '-cp', `${home}/lib/*`, 'io.trino.server.TrinoServer'];
  await startServer(
    'trino',
    work,
    command,
    async () => (await (await fetch(`${url}/v1/info`)).json()).starting === false,
  );
  return url;
}
