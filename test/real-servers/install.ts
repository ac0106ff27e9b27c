// Installs what the tests in this folder need. It mostly waits for downloads, so .ci/run starts it beside other work.
import { node24 } from '../support/tools.js';
import { keycloak } from './servers/keycloak.js';
import { azurite, chromium, debianProgram, mariaDb, python } from './servers/others.js';
import { trino } from './servers/trino.js';

debianProgram('pdftotext', ['poppler-utils']);
for (const install of [node24, python, azurite, mariaDb, chromium, trino, keycloak]) install();
