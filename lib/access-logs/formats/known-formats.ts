import { alb } from './alb.js';
import { cf } from './cf.js';
import { clf } from './clf.js';
import type { LogFormat } from './log-format.js';
import { nlb } from './nlb.js';

/** In the order in which they are tried on a line. */
export const LOG_FORMATS: readonly LogFormat[] = [cf, alb, nlb, clf];

export const LOG_TYPES: readonly string[] = LOG_FORMATS.map(({ name }) => name);
