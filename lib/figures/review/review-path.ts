import type { Month } from '../../days.js';

export const REVIEWS_FOLDER = 'reviews/';

/** From the folder of the company's page. */
export function reviewPath(month: Month): string {
  return `${REVIEWS_FOLDER}${month}.html`;
}
