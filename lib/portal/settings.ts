import { z } from 'zod';
import { viewersSchema } from '../companies/viewers.js';
import { isProtected } from '../validation.js';

const SHORTEST_KEY = 32;

const urlSchema = z
  .url({ protocol: /^https?$/, error: 'write it as https://host/path', abort: true })
  .refine((text) => isProtected(new URL(text)), 'plain HTTP is allowed only on loopback; use https://')
  .refine((text) => !/[?#]|^[^/]*\/\/[^/]*@/.test(text), 'leave out any query, fragment or user');

/** Where people reach the portal. It ends in a slash. */
export const baseUrlSchema = urlSchema.transform((text) => new URL(text).href.replace(/\/*$/, '/'));

export const issuerSchema = urlSchema
  // Given the document's own address, openid-client would believe whatever issuer that names.
  .transform((text) => text.replace(/\/\.well-known\/.*/, ''))
  .refine(
    (text) => !/\/(common|organizations|consumers)(\/v2\.0)?\/?$/i.test(text),
    "it would admit every Entra ID tenant; give your own tenant's issuer",
  );

export const operatorsSchema = viewersSchema.refine((viewers) => viewers.length > 0, 'name at least one');

/** The first seals, and any opens. */
export const sessionKeysSchema = z
  .string()
  .transform((text) => text.trim().split(/[\s,;]+/))
  .refine(
    (keys) => keys.every((key) => key.length >= SHORTEST_KEY),
    `give random keys of ${SHORTEST_KEY} characters or more, with spaces between them`,
  );
