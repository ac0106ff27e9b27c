import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CLIENT_ID, CLIENT_SECRET } from '../../support/portal/provider.js';
import { mavenArchive, run } from '../../support/tools.js';
import { startServer } from './process.js';

export const PASSWORD = 'correct horse';

export const keycloak = () => mavenArchive('keycloak', 'org.keycloak:keycloak-quarkus-dist:26.7.3');

export interface KeycloakUser {
  email: string;
  emailVerified: boolean;
  groups?: string[];
}

/** By name, so that to a browser it is another site than a portal at 127.0.0.1. */
export const keycloakIssuer = (port: number) => `http://localhost:${port}/realms/customers`;

/** A realm with the portal's client, set up as docs/portal.md says. */
export async function startKeycloak(work: string, port: number, portals: string[], users: KeycloakUser[]) {
  run('tar', ['-xzf', keycloak(), '--strip-components=1'], work);
  const groupsMapper = {
    name: 'groups',
    protocol: 'openid-connect',
    protocolMapper: 'oidc-group-membership-mapper',
    config: { 'claim.name': 'groups', 'full.path': 'true', 'id.token.claim': 'true' },
  };
  const realm = {
    realm: 'customers',
    enabled: true,
    groups: [...new Set(users.flatMap(({ groups = [] }) => groups))].map((name) => ({ name })),
    clients: [
      {
        clientId: CLIENT_ID,
        secret: CLIENT_SECRET,
        redirectUris: portals.map((url) => `${url}auth/callback`),
        attributes: { 'pkce.code.challenge.method': 'S256' },
        protocolMappers: [groupsMapper],
      },
    ],
    users: users.map((user) => ({
      ...user,
      username: user.email,
      firstName: 'Test',
      lastName: 'User',
      enabled: true,
      credentials: [{ type: 'password', value: PASSWORD }],
    })),
  };
  mkdirSync(path.join(work, 'data/import'), { recursive: true });
  writeFileSync(path.join(work, 'data/import/customers-realm.json'), JSON.stringify(realm));
  const options = [
    '--http-host=127.0.0.1',
    `--http-port=${port}`,
    '--cache=local',
    '--db=dev-mem',
    '--import-realm',
  ];
  await startServer(
    'keycloak',
    work,
    ['env', 'JAVA_OPTS_APPEND=-XX:TieredStopAtLevel=1', 'bin/kc.sh', 'start-dev', ...options],
    async () => (await fetch(`http://127.0.0.1:${port}/realms/customers`)).ok,
  );
}
