import { COMPANY_PATTERN, type CompanyId } from '../companies/company-id.js';
import { InputError } from '../errors.js';
import { BRONZE_NAMES, FORMATS } from './tables/bronze.js';

const TABLE = String.raw`[\\/](?:${FORMATS.map((format) => BRONZE_NAMES[format]).join('|')})[\\/]`;
const BRONZE_PATH = new RegExp(String.raw`(?:^|[\\/])(${COMPANY_PATTERN})${TABLE}`);
/** Also a copy or an archive of a company's folder, such as `<company_id>.tar.gz`. */
const COPY_PATH = new RegExp(String.raw`(?:^|[\\/])(${COMPANY_PATTERN})(?:[ ._-][^\\/]*)?${TABLE}`);
const WITHIN_TABLE = new RegExp(`${TABLE}(.*)`);

/** The rest of a path that leads through a bronze table's folder. */
export function pathInBronzeTable(path: string): string | undefined {
  return WITHIN_TABLE.exec(path)?.[1]?.replaceAll('\\', '/');
}

/** Whether a path lies in a bronze table of a company. */
export function isInBronze(path: string): boolean {
  return BRONZE_PATH.test(path);
}

/** Is shown the path of each file that is read, and throws if that would mix two companies' findings. */
export type OwnerCheck = (path: string) => void;

/** Lets in the bronze of `company`, or without one, that of whichever company comes first. */
export function oneCompanyOnly(company?: CompanyId, advice = ''): OwnerCheck {
  let allowed: string | undefined = company;
  return (path) => {
    const owner = COPY_PATH.exec(path)?.[1];
    allowed ??= owner;
    if (owner !== undefined && owner !== allowed) {
      throw new InputError(
        `${path} holds findings of ${owner}, which must not be mixed with those of ${allowed ?? ''}${advice}`,
      );
    }
  };
}
