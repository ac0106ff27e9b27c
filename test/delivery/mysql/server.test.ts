import { expect, test } from '@jest/globals';
import { serverFromSecret } from '../../../lib/delivery/mysql/server.js';

const SECRET = { username: 'loader', password: 'hunter2', host: 'theirs', port: '3307', dbname: 'scores' };

test.each([
  [{}, 'theirs:3307/scores'],
  [{ host: 'ours', port: 1, database: 'other' }, 'ours:1/other'],
])("with the address %j, a secret's server is %s, and is verified", (address, name) => {
  expect(serverFromSecret(JSON.stringify(SECRET), address)).toMatchObject({
    name,
    options: { user: 'loader', password: 'hunter2', ssl: { rejectUnauthorized: true, verifyIdentity: true } },
  });
});

test.each([
  ['hunter2', 'not valid JSON'],
  ['{"password":"hunter2"}', 'username'],
  ['{"username":"a","password":"hunter2"}', 'Give the host and the database'],
])('the secret %s is refused, and not quoted', (secret, message) => {
  expect(() => serverFromSecret(secret, {})).toThrow(new RegExp(`^(?!.*hunter2).*${message}`));
});
